// An async hook calls the same methods as a test does by hand, and only the first is to be paced.
// V8 tells them apart: its stack traces go on through the async functions that await the caller.
// Nothing else keeps the released timing. Counting every call as the hook's while it is pending, as
// is done where this cannot tell, makes a call by hand return before its event. A connection of the
// hook's own would not be the application's socket, and would miss `broadcast()` and a socket that the
// hook has kept. AsyncLocalStorage is Node's alone, and also counts a hook's timers, which are by hand.
import { tagOf } from '../../base/bytes.js';

const MARK = 'ws-double hook';

const marked = {
  // A quoted name, which a minifier keeps.
  async 'ws-double hook'(result: PromiseLike<unknown>): Promise<void> {
    await result;
  },
};

export function awaitHook(result: PromiseLike<unknown>): Promise<void> {
  return marked[MARK](result);
}

/** Whether `awaitHook` awaits the running code. Nothing where that cannot be told. */
export function isInAwaitedHook(): boolean | undefined {
  // zone.js replaces promises, and the compilers for it replace `await`.
  if ('Zone' in globalThis || tagOf(marked[MARK]) !== 'AsyncFunction') return undefined;
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = Infinity;
    Error.prepareStackTrace = (_, frames) => frames.some((it) => it.getFunctionName() === MARK);
    const found: unknown = new Error().stack;
    return typeof found === 'boolean' ? found : undefined;
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}
