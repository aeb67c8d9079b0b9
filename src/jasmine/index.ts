import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../assertions/matchers/connection-matchers.js';
import {
  asyncMatchers,
  syncMatchers,
  type Check,
  type Verdict,
} from '../assertions/matchers/index.js';
import type { Runner } from '../assertions/matchers/matcher.js';
import { usageError } from '../base/errors.js';
import { whenReady } from '../base/thenable.js';
import { functions } from '../functions.js';
import { adapterHooks } from '../installation/adapter-hooks.js';
import { forwardSources } from '../platform/clock/sources.js';
import { forwardWebSocket } from '../platform/websocket/forwarder.js';
import { followTests } from './follow-tests.js';
import { internals } from './internals.js';
import { reportFailures } from './report-failures.js';

declare global {
  namespace jasmine {
    /** The functions of ws-double, the fake WebSocket. */
    function ws(): typeof functions;
    interface Matchers<T> extends ConnectionMatchers<void> {}
    interface AsyncMatchers<T, U> extends AsyncConnectionMatchers<PromiseLike<void>> {}
  }
}

type Printer = { pp(value: unknown): string };

/** The public way to a diff, from Jasmine 5.1 on. */
function messageOfToEqual(actual: unknown, expected: unknown): string | undefined {
  try {
    if (typeof throwUnless === 'function') throwUnless(actual).toEqual(expected);
  } catch (error) {
    return (error as Error).message;
  }
  return undefined;
}

/** Before 3.6, Jasmine passes the custom testers apart, and prints with `jasmine.pp`. */
function adapt<Result extends Verdict | Promise<Verdict>>(check: Check<Result>) {
  return (
    util: jasmine.MatchersUtil,
    ...testers: unknown[]
  ): Record<'compare' | 'negativeCompare', (subject: unknown, ...args: unknown[]) => unknown> => {
    const isOld = typeof util.pp !== 'function';
    const runner: Runner = {
      equals: (a, b) => Reflect.apply(util.equals, util, isOld ? [a, b, ...testers] : [a, b]),
      print: (value) => (isOld ? (jasmine as unknown as Printer) : util).pp(value),
      diff(expected, actual) {
        const { DiffBuilder } = internals();
        if (isOld) return undefined;
        if (!DiffBuilder) return messageOfToEqual(actual, expected);
        const builder = new DiffBuilder({ prettyPrinter: util.pp });
        Reflect.apply(util.equals, util, [actual, expected, builder]);
        return builder.getMessage();
      },
    };
    const negate = ({ pass, message }: Verdict): object => ({ pass: !pass, message });
    return {
      compare: (subject, ...args) => check(runner, subject, args),
      negativeCompare: (subject, ...args) =>
        whenReady(check({ ...runner, isNot: true }, subject, args) as Verdict, negate),
    };
  };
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
  // It came with Jasmine 3.5.
  (jasmine as Partial<typeof jasmine>).addAsyncMatchers?.(waiting);
});
