import { forwardSources } from '../common/forwarders/sources.js';
import { placeForwarder } from '../common/forwarders/web-socket.js';
import type {} from 'expect';
import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../matchers/connection-matchers.js';
import { expectExtension } from '../matchers/expect-extension.js';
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
