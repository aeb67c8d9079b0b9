import { isThenable } from '../../base/thenable.js';

/** The checks that a scenario has given to `network.always()`. */
export class Invariants {
  readonly #checks: (() => unknown)[] = [];
  readonly #onRejection: (error: unknown) => void;
  #isDue = false;

  constructor(onRejection: (error: unknown) => void) {
    this.#onRejection = onRejection;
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
      if (isThenable(result)) result.then(undefined, this.#onRejection);
    }
    // Cleared last, so that what a check itself delivers does not make the checks due again.
    this.#isDue = false;
  }
}
