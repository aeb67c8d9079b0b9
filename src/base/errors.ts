import { mask } from './mask.js';
import { fromCaller } from './stack.js';

/** An error for the test's author. The message gives the call, the cause and the remedy. */
export function usageError(message: string, Kind: ErrorConstructor = Error): Error {
  return fromCaller(new Kind(`ws-double: ${mask(message)}`));
}

const INTERRUPTED = Symbol.for('ws-double.interrupted');

/** Marks an error whose only cause is that `uninstall()` came first. */
export function interrupted(error: Error): Error {
  return Object.defineProperty(error, INTERRUPTED, { value: true });
}

export function isInterrupted(error: unknown): boolean {
  return INTERRUPTED in Object(error);
}

/** The message of any thrown value. This function never throws, even if the value's getters do. */
export function messageOf(error: unknown): string {
  try {
    return String((error as Error | null)?.message ?? error);
  } catch {
    return '(a value that has no text)';
  }
}

const MAX_ERRORS_LISTED = 10;

/** Throws a lone error as it is, and several together so that none is lost. */
export function throwAll(errors: readonly unknown[]): void {
  if (errors.length === 1) throw errors[0];
  if (errors.length > 1) {
    const list = errors.slice(0, MAX_ERRORS_LISTED).map(messageOf).join('\n  ');
    throw fromCaller(
      new AggregateError(errors, `ws-double: ${errors.length} errors were thrown:\n  ${list}`),
    );
  }
}

/** Acts on every item even if some throw, and then throws what they threw. */
export function forEachThenThrow<T>(items: Iterable<T>, action: (item: T) => void): void {
  const errors: unknown[] = [];
  for (const item of items) {
    try {
      action(item);
    } catch (error) {
      errors.push(error);
    }
  }
  throwAll(errors);
}

/** A `usageError` whose message begins with the call that was misused. */
export function usageErrorIn(call: string, problem: string, Kind?: ErrorConstructor): Error {
  return usageError(`${call}: ${problem}`, Kind);
}
