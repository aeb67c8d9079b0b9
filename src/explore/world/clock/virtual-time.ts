import { TimerHeap } from './timer-heap.js';

const SEED = 123_456_789;
const IMMEDIATE = -(2 ** 40);

const always = (): boolean => true;

/** The clock and the chance of each run. Stored schedules depend on the order of its timers, and on its numbers. */
export class VirtualTime {
  /** When each run begins, in epoch milliseconds. */
  readonly start = Date.now();
  /** Milliseconds since the run began. */
  now = 0;
  /** Counts the runs. */
  epoch = 0;
  readonly #heap = new TimerHeap();
  #rank = 0;
  #isRinging = false;
  #seed = SEED;

  /** When the next timer is due. */
  get nextTimer(): number {
    return this.#heap.first?.at ?? Infinity;
  }

  restart(): void {
    this.#heap.clear();
    this.now = this.#rank = 0;
    this.#seed = SEED;
    this.epoch++;
  }

  /** From inside a timer, no delay is a millisecond, so that a chain of them lets time pass. */
  after(milliseconds: number, ring: () => void, isSet = always, isImmediate = false): void {
    const at = this.now + (milliseconds || (this.#isRinging ? 1 : 0));
    this.#heap.push({ at, rank: ++this.#rank + (isImmediate ? IMMEDIATE : 0), isSet, ring });
  }

  runNextTimer(): void {
    const alarm = this.#heap.first!;
    this.#heap.shift();
    this.now = alarm.at;
    this.#isRinging = true;
    try {
      alarm.ring();
    } finally {
      this.#isRinging = false;
    }
  }

  /** The Lehmer generator of Park and Miller. */
  random(): number {
    this.#seed = (this.#seed * 48_271) % 2_147_483_647;
    return this.#seed / 2_147_483_647;
  }
}
