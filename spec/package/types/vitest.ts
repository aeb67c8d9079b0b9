import { expect } from 'vitest';
import { connections } from 'ws-double/vitest';

expect(connections().at(0)).not.toHaveListeners('message');
export const waiting: Promise<void> = expect(connections().at(0)).toEventuallySend([1]);

// @ts-expect-error: it takes no argument
expect(connections().at(0)).toBeOpen(true);
