import { isThenable } from '../../base/thenable.js';
import type { Advice } from './advice.js';

/** The checks that a scenario has given to `network.always()`. */
export class Invariants {
  readonly #checks: (() => unknown)[] = [];
  readonly #onRejection: (error: unknown) => void;
  readonly #advice: Advice;
  #isDue = false;

  constructor(onRejection: (error: unknown) => void, advice: Advice) {
    this.#onRejection = onRejection;
    this.#advice = advice;
  }

  add(check: () => unknown): void {
    this.#checks.push(check);
  }

  /** A step, an event or a timer is running, and may change what the checks look at. */
  markDue(): void {
    this.#isDue = true;
  }

  /** Runs every check, if anything has happened since the last time. Throws what a check throws. */
  checkIfDue(): void {
    if (!this.#isDue) return;
    for (const check of this.#checks) {
      const result = check();
      if (isThenable(result)) result.then((value) => this.#noteResult(value), this.#onRejection);
      else this.#noteResult(result);
    }
    // Cleared last, so that what a check itself delivers does not make the checks due again.
    this.#isDue = false;
  }

  #noteResult(result: unknown): void {
    if (result === false) this.#advice.noteFalseCheck();
  }
}
