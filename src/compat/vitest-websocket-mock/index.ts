// The entry that replaces the package vitest-websocket-mock. Importing it adds its matchers to Vitest.
import { expect } from 'vitest';
import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../../assertions/matchers/connection-matchers.js';
import { allMatchers, type ServerMatchers } from '../websocket-mock/matchers.js';

export {
  deriveToHaveReceivedMessage,
  deriveToReceiveMessage,
  type ReceiveMessageOptions,
} from '../websocket-mock/matchers.js';
export { WS, WS as default } from '../websocket-mock/ws.js';

declare module 'vitest' {
  interface Assertion<T = any>
    extends
      ServerMatchers<void>,
      ConnectionMatchers<void>,
      AsyncConnectionMatchers<Promise<void>> {}
}

expect.extend(allMatchers() as Parameters<typeof expect.extend>[0]);
