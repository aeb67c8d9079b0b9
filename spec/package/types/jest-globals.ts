import { expect } from '@jest/globals';
import { connections } from 'ws-double/jest';

expect(connections().last()).not.toBeClosed({ reason: expect.any(String) });
export const waiting: Promise<void> = expect(connections().last()).toEventuallySend({ a: 1 });

// @ts-expect-error: it takes a list
expect(connections().last()).toHaveSentMessages('a');
