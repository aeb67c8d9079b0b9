// An async hook calls the same methods as a test does by hand, yet only the hook's events may wait for a
// later turn. V8 can tell the two apart: its stack traces go on through the async functions that await
// the running code. This file is the only one that looks at those.
//
// The alternatives each break a promise. If every call counted as the hook's while the hook is pending,
// as happens where V8 cannot tell, a call by hand would return before its event. If the hook were given a
// connection object of its own, that would not be the application's socket, and would miss `broadcast()`.
// AsyncLocalStorage is Node's alone, and would also count the calls of a hook's timers, which are by hand.
import { tagOf } from '../../base/bytes.js';

const MARKER_NAME = 'ws-double hook';

const markers = {
  // The name is quoted, so that a minifier keeps it.
  async 'ws-double hook'(result: PromiseLike<unknown>): Promise<void> {
    await result;
  },
};

/** Awaits a hook's result in a function that `isCalledFromAsyncHook()` can find on the stack. */
export function awaitHook(result: PromiseLike<unknown>): Promise<void> {
  return markers[MARKER_NAME](result);
}

/** Returns nothing where the engine cannot tell. */
export function isCalledFromAsyncHook(): boolean | undefined {
  // zone.js replaces promises, and the compilers for it replace `await`.
  if ('Zone' in globalThis || tagOf(markers[MARKER_NAME]) !== 'AsyncFunction') return undefined;
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = Infinity;
    Error.prepareStackTrace = (_, frames) =>
      frames.some((frame) => frame.getFunctionName() === MARKER_NAME);
    const found: unknown = new Error().stack;
    return typeof found === 'boolean' ? found : undefined;
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}
