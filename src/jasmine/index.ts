import * as functions from '../index.js';
import { mistake } from '../base/errors.js';
import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../matchers/connection-matchers.js';
import { asyncMatchers, syncMatchers, type Check, type Verdict } from '../matchers/index.js';
import { placeForwarder } from '../patches/web-socket/forwarder.js';
import { adapterHooks } from '../registry/adapter-hooks.js';

const api = { ...functions };

declare global {
  namespace jasmine {
    /** The functions of ws-double, the fake WebSocket. */
    function ws(): typeof api;
    interface Matchers<T> extends ConnectionMatchers<void> {}
    interface AsyncMatchers<T, U> extends AsyncConnectionMatchers<PromiseLike<void>> {}
  }
}

function adapt<Result>(check: Check<Result>) {
  return (
    util: jasmine.MatchersUtil,
  ): { compare(subject: unknown, ...args: unknown[]): Result } => ({
    compare: (subject, ...args) =>
      check(
        { equals: (a, b) => util.equals(a, b), print: (value) => util.pp(value) },
        subject,
        args,
      ),
  });
}

if (typeof jasmine === 'undefined') {
  throw mistake(
    "Jasmine is not loaded. Load 'ws-double/jasmine' after it: as a helper, or in Karma's files.",
  );
}

jasmine.ws = () => api;
placeForwarder();

// Karma takes an uncaught exception for the end of the whole run.
adapterHooks().failTest = (error): boolean => {
  try {
    fail(error);
    return true;
  } catch (thrown) {
    // It also throws after it has taken the error, under `stopSpecOnExpectationFailure`.
    return !String(thrown).includes('no current spec');
  }
};

// Jasmine also takes a function as the message, and calls it only for a failure; its types say string.
const matchers = syncMatchers(adapt<Verdict>) as unknown as jasmine.CustomMatcherFactories;
const waiting = asyncMatchers(
  adapt<Promise<Verdict>>,
) as unknown as jasmine.CustomAsyncMatcherFactories;

// Not `beforeAll`, which a helper may not call under `--parallel`.
beforeEach(() => {
  jasmine.addMatchers(matchers);
  jasmine.addAsyncMatchers(waiting);
});
