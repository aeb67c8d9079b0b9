import { forwardSources } from '../platform/clock/sources.js';
import { placeForwarder } from '../platform/websocket/forwarder.js';
import type {} from 'expect';
import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../assertions/matchers/connection-matchers.js';
import { expectExtension } from '../assertions/matchers/expect-extension.js';
import { extendExpect } from './extend-expect.js';
import { reportFailures } from './report-failures.js';

export * from '../index.js';

declare global {
  namespace jest {
    interface Matchers<R, T = {}>
      extends ConnectionMatchers<R>, AsyncConnectionMatchers<Promise<void>> {}
  }
}

// The `expect` of `@jest/globals`.
declare module 'expect' {
  interface Matchers<R extends void | Promise<void>, T = unknown>
    extends ConnectionMatchers<R>, AsyncConnectionMatchers<Promise<void>> {}
}

placeForwarder();
forwardSources();
extendExpect(expectExtension(), reportFailures);
