import { checkFields, type ArgumentRule } from '../base/checks.js';
import { interrupted } from '../base/errors.js';
import { mask } from '../base/mask.js';
import { afterDelay } from '../base/real-clock.js';
import { atCall, markCall } from '../base/stack.js';
import { MAX_DELAY } from '../base/test-clock.js';
import type { WaitOptions } from '../network/connection/public-types.js';

export const A_TIMEOUT: ArgumentRule = [
  'a number of milliseconds, 0 or more',
  (value) => typeof value === 'number' && value >= 0,
];

const DEFAULT_TIMEOUT_MS = 1000;

/** The call that waits, as its error names it. A function is asked only when the wait fails. */
type CallName = string | (() => string);

/** A promise that a test awaits, with the means to settle it. */
export interface Wait<T> {
  readonly promise: Promise<T>;
  readonly pending: boolean;
  resolve(value: T | Promise<T>): void;
  /** Rejects with an error whose stack leads to the line that began the wait. */
  fail(problem: string): Error;
}

/** The unfinished waits of one installation. */
export class Waits {
  /** The lines that end a time-out's message: its possible causes. */
  readonly explain: (lacksSocket?: boolean) => string;
  readonly #defaultTimeoutMs: number;
  readonly #pending = new Set<{ fail(problem: string): Error }>();

  constructor(defaultTimeoutMs: number | undefined, explain: Waits['explain']) {
    this.#defaultTimeoutMs = defaultTimeoutMs ?? DEFAULT_TIMEOUT_MS;
    this.explain = explain;
  }

  /** The time limit that these options ask for. */
  timeoutOf(call: string, options: WaitOptions | undefined): number {
    checkFields(call, 'option', options, { timeout: A_TIMEOUT });
    return options?.timeout ?? this.#defaultTimeoutMs;
  }

  /** Begins a wait on the real clock. `onTimeout` must see to it that the wait is settled. */
  start<T>(call: CallName, timeout: number, onTimeout?: (wait: Wait<T>) => void): Wait<T> {
    const callSite = markCall();
    let resolve: (value: T | Promise<T>) => void;
    let reject: (error: Error) => void;
    const promise = new Promise<T>((resolvePromise, rejectPromise) => {
      resolve = resolvePromise;
      reject = rejectPromise;
    });
    const cancelTimer =
      timeout > MAX_DELAY ? undefined : afterDelay(timeout, () => onTimeout?.(wait));
    const finish = (): void => {
      wait.pending = false;
      cancelTimer?.();
      this.#pending.delete(wait);
    };
    const wait = {
      promise,
      pending: true,
      resolve(value: T | Promise<T>): void {
        finish();
        resolve(value);
      },
      fail(problem: string): Error {
        finish();
        // A wait that nobody awaits any more must not fail a later test as an unhandled rejection.
        promise.catch(() => {});
        const name = typeof call === 'string' ? call : call();
        const error = atCall(callSite, new Error(mask(`ws-double: ${name}: ${problem}`)));
        reject(error);
        return error;
      },
    };
    this.#pending.add(wait);
    return wait;
  }

  /** Fails each unfinished wait, because `call` has ended the installation. */
  interruptAll(call: string): void {
    for (const wait of this.#pending) {
      interrupted(wait.fail(`${call} was called first. Await it before the test ends.`));
    }
  }
}
