/** What the faults of a run ask of `heal()`. */
interface HealingLimits {
  readonly healingStartsAt: number;
  readonly isHealingHeldUp: boolean;
}

/** The time of one `heal(ms)`. It is counted from the end of the faults, which may be known only later. */
export class HealingPeriod {
  readonly #faults: HealingLimits;
  readonly #durationMs: number;
  #startsAt: number;
  /** Whether the period would have been over, had a fault not held it up. */
  #isOverdue = false;

  constructor(faults: HealingLimits, now: number, durationMs: number) {
    this.#faults = faults;
    this.#startsAt = now;
    this.#durationMs = durationMs;
  }

  /** When the period ends, as far as is known before the timer at that time. */
  endGiven(nextTimerAt: number): number {
    this.#startsAt = Math.max(this.#startsAt, this.#faults.healingStartsAt);
    const wouldEnd = this.#isOverdue || nextTimerAt > this.#startsAt + this.#durationMs;
    if (wouldEnd && nextTimerAt < Infinity && this.#faults.isHealingHeldUp) {
      // Only a timer can end the fault, so the count begins with the next one at the earliest.
      this.#isOverdue = true;
      this.#startsAt = Math.max(this.#startsAt, nextTimerAt);
    }
    return this.#startsAt + this.#durationMs;
  }
}
