// The option `signal`, which ends work where no runner's entry sees the test end.
import type { ArgumentRule } from '../base/checks.js';
import type { Undo } from '../base/disposer.js';
import { usageErrorIn } from '../base/errors.js';

/** Judged by its members, as the signal may come from another realm, such as Node's under jsdom. */
export const A_SIGNAL: ArgumentRule = [
  'an AbortSignal',
  (value) => {
    const signal = value as Partial<AbortSignal> | null;
    return typeof signal?.aborted === 'boolean' && typeof signal.addEventListener === 'function';
  },
];

export function checkNotAborted(call: string, signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  const problem = "the option 'signal' is already aborted. Give the signal of the running test.";
  throw asAbortError(usageErrorIn(call, problem), signal);
}

/** Gives an error the name and the cause that Node's own functions give when their signal aborts. */
export function asAbortError(error: Error, signal: AbortSignal): Error {
  return Object.assign(error, { name: 'AbortError', cause: signal.reason });
}

export function whenAborted(signal: AbortSignal, listener: () => void): Undo {
  signal.addEventListener('abort', listener);
  return () => signal.removeEventListener('abort', listener);
}
