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

type Name = string | (() => string);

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
  readonly #defaultTimeout: number;
  readonly #pending = new Set<{ fail(problem: string): Error }>();

  constructor(defaultTimeout: number | undefined, explain: Waits['explain']) {
    this.#defaultTimeout = defaultTimeout ?? 1000;
    this.explain = explain;
  }

  /** The time limit that these options ask for. */
  timeoutOf(call: string, options: WaitOptions | undefined): number {
    checkFields(call, 'option', options, { timeout: A_TIMEOUT });
    return options?.timeout ?? this.#defaultTimeout;
  }

  /** `call` may be worded only when it fails. `onTimeout` must settle the wait. */
  start<T>(call: Name, timeout: number, onTimeout?: (wait: Wait<T>) => void): Wait<T> {
    const mark = markCall();
    let resolve: (value: T | Promise<T>) => void;
    let reject: (error: Error) => void;
    const promise = new Promise<T>((...settle) => ([resolve, reject] = settle));
    const cancel = timeout > MAX_DELAY ? undefined : afterDelay(timeout, () => onTimeout?.(wait));
    const finish = (): void => {
      wait.pending = false;
      cancel?.();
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
        // Whoever awaits it gets the error; an abandoned wait must not fail some later test.
        promise.catch(() => {});
        const name = typeof call === 'string' ? call : call();
        const error = atCall(mark, new Error(mask(`ws-double: ${name}: ${problem}`)));
        reject(error);
        return error;
      },
    };
    this.#pending.add(wait);
    return wait;
  }

  interruptAll(call: string): void {
    for (const wait of this.#pending) {
      interrupted(wait.fail(`${call} was called first. Await it before the test ends.`));
    }
  }
}
