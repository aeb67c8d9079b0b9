// The entry `ws-double/jasmine`. Loading it adds the matchers and `jasmine.ws()`, adds a report to each spec
// that fails (report-failures.ts), and ends what a spec leaves unfinished (follow-tests.ts).
import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../assertions/matchers/connection-matchers.js';
import { asyncMatchers, syncMatchers, type Verdict } from '../assertions/matchers/index.js';
import { usageError } from '../base/errors.js';
import { functions } from '../functions.js';
import { adapterHooks } from '../installation/adapter-hooks.js';
import { forwardSources } from '../platform/clock/sources.js';
import { forwardWebSocket } from '../platform/websocket/forwarder.js';
import { followTests } from './follow-tests.js';
import { toMatcherFactory } from './matcher-factory.js';
import { reportFailures } from './report-failures.js';

declare global {
  namespace jasmine {
    /** The functions of ws-double, the fake WebSocket. */
    function ws(): typeof functions;
    interface Matchers<T> extends ConnectionMatchers<void> {}
    interface AsyncMatchers<T, U> extends AsyncConnectionMatchers<PromiseLike<void>> {}
  }
}

if (typeof jasmine === 'undefined' || typeof beforeEach === 'undefined') {
  throw usageError(
    "Jasmine is not loaded. Load 'ws-double/jasmine' after it: as a helper, or in Karma's files. " +
      "Under the Angular CLI, files and polyfills load too early: write import 'ws-double/jasmine' in a spec.",
  );
}

jasmine.ws = () => functions;
forwardWebSocket();
forwardSources();
followTests();
reportFailures();

// Karma ends the whole run at an uncaught exception, so an error from a later task goes to `fail()`.
adapterHooks().failTest = (error): boolean => {
  try {
    fail(error);
    return true;
  } catch (thrown) {
    // Under `stopSpecOnExpectationFailure`, `fail()` also throws after it has taken the error.
    return !String(thrown).includes('no current spec');
  }
};

// The casts are needed because our messages are functions. Jasmine accepts those, though its types say string.
const matcherFactories = syncMatchers(
  toMatcherFactory<Verdict>,
) as unknown as jasmine.CustomMatcherFactories;
const asyncMatcherFactories = asyncMatchers(
  toMatcherFactory<Promise<Verdict>>,
) as unknown as jasmine.CustomAsyncMatcherFactories;

// The matchers are added before each spec, as a helper may not call `beforeAll` under `--parallel`.
beforeEach(() => {
  jasmine.addMatchers(matcherFactories);
  // `addAsyncMatchers()` came with Jasmine 3.5.
  (jasmine as Partial<typeof jasmine>).addAsyncMatchers?.(asyncMatcherFactories);
});
