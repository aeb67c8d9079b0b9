// The timers that end in a promise or in a signal.
import type { TimerFactory } from './timer-factory.js';
import type { Timer } from './timer.js';

interface TimerOptions {
  signal?: AbortSignal;
  ref?: boolean;
}

interface TaskOptions {
  delay?: number;
  signal?: AbortSignal;
}

/** What `util.promisify()` makes of `setTimeout` and, with the kind `task`, of `setImmediate`. */
export function resolveAfter(
  timers: TimerFactory,
  kind: 'timeout' | 'task',
  delay: unknown,
  value: unknown,
  { signal, ref = true }: TimerOptions = {},
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(nodeAbortError(signal!.reason));
    const timer = setUnlessAborted(signal, abort, (forgetSignal) => {
      const fire = (): void => {
        forgetSignal();
        resolve(value);
      };
      return timers.create(kind, fire, delay);
    });
    if (!ref) timer?.unref();
  });
}

/** A browser's `scheduler.postTask()`. */
export function postTask(
  timers: TimerFactory,
  callback: () => unknown,
  { delay = 0, signal }: TaskOptions = {},
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal!.reason);
    setUnlessAborted(signal, abort, (forgetSignal) => {
      const fire = (): void => {
        forgetSignal();
        resolve(new Promise((done) => done(callback())));
      };
      return timers.create(delay ? 'timeout' : 'task', fire, delay);
    });
  });
}

/** `AbortSignal.timeout()`. */
export function timeoutSignal(timers: TimerFactory, milliseconds: number): AbortSignal {
  const controller = new AbortController();
  const abort = (): void =>
    controller.abort(new DOMException('The operation timed out.', 'TimeoutError'));
  timers.create('limit', abort, milliseconds);
  return controller.signal;
}

/** Sets a timer that the signal clears. `set` is given a function for the timer to call when it fires. */
function setUnlessAborted(
  signal: AbortSignal | undefined,
  onAbort: () => void,
  set: (forgetSignal: () => void) => Timer,
): Timer | undefined {
  if (signal?.aborted) {
    onAbort();
    return undefined;
  }
  const abort = (): void => {
    timer.close();
    onAbort();
  };
  const timer = set(() => signal?.removeEventListener('abort', abort));
  signal?.addEventListener('abort', abort, { once: true });
  return timer;
}

function nodeAbortError(cause: unknown): Error {
  const error = new Error('The operation was aborted', { cause });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}
