// The entry `ws-double/jest`. Loading it adds the matchers (extend-expect.ts). It also adds a report to each
// test that fails, and ends what a test leaves unfinished (follow-tests.ts).
import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../assertions/matchers/connection-matchers.js';
import { expectExtension } from '../assertions/matchers/expect-extension.js';
import { forwardSources } from '../platform/clock/sources.js';
import { forwardWebSocket } from '../platform/websocket/forwarder.js';
import { extendExpect } from './extend-expect.js';
import { followTests } from './follow-tests.js';
import type {} from 'expect';

export * from '../index.js';

declare global {
  namespace jest {
    interface Matchers<R, T = {}>
      extends ConnectionMatchers<R>, AsyncConnectionMatchers<Promise<void>> {}
  }
}

// These are the types of the `expect` that `@jest/globals` exports.
declare module 'expect' {
  interface Matchers<R extends void | Promise<void>, T = unknown>
    extends ConnectionMatchers<R>, AsyncConnectionMatchers<Promise<void>> {}
}

forwardWebSocket();
forwardSources();
extendExpect(expectExtension(), followTests);
