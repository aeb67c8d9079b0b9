// Tells from the stack who is making one of Node's real timers.

const PUBLIC_API = /^node:(timers|timers\/promises|internal\/abort_controller)$/;
const PLUMBING = /^node:(internal\/(async_hooks|timers|util|per_context\/.*)|async_hooks)$/;
const TEST_RUNNER = /[\\/]node_modules[\\/](@?vitest|jest-circus|jasmine-core|playwright)[\\/]/;
const HOUSEKEEPING = /^node:(internal\/(http|deps|test_runner)|_http_server)/;
const MAX_FRAMES = 24;

export interface TimerSource {
  /**
   * - `code`: the application or a library, by a timer function.
   * - `signal`: the same, by `AbortSignal.timeout()`.
   * - `node`: Node, for one of its objects, as by `socket.setTimeout()`.
   * - `runner`: the test runner, as in `vi.waitFor()`.
   * - `housekeeping`: Node, for itself. No application waits for such a timer.
   */
  readonly maker: 'code' | 'signal' | 'node' | 'runner' | 'housekeeping';
  /** The first frame that is not Node's. */
  readonly frame: NodeJS.CallSite | undefined;
}

/** To be called from an async hook, inside the timer's constructor. */
export function findTimerSource(): TimerSource {
  const frames = framesBelowHook();
  return {
    maker: makerOf(frames.map((frame) => frame.getFileName()!)),
    frame: frames.find((frame) => !frame.getFileName()!.startsWith('node:')),
  };
}

function makerOf(files: string[]): TimerSource['maker'] {
  const file = files.find((each) => !PUBLIC_API.test(each)) ?? 'node:';
  if (TEST_RUNNER.test(file)) return 'runner';
  if (HOUSEKEEPING.test(file)) return 'housekeeping';
  if (file.startsWith('node:')) return 'node';
  return files[0]!.endsWith('abort_controller') ? 'signal' : 'code';
}

function framesBelowHook(): NodeJS.CallSite[] {
  const isPlumbing = (frame: NodeJS.CallSite): boolean => PLUMBING.test(frame.getFileName()!);
  const frames = captureFrames().filter((frame) => frame.getFileName?.());
  return frames.slice(frames.findIndex(isPlumbing)).filter((frame) => !isPlumbing(frame));
}

function captureFrames(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = MAX_FRAMES;
    Error.prepareStackTrace = (_, frames) => frames;
    return Array.from(new Error().stack as unknown as NodeJS.CallSite[]);
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}
