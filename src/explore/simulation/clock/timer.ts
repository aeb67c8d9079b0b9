import { currentHost } from '../../../network/current-host.js';
import { MAX_DELAY } from '../../../base/test-clock.js';
import type { TimerOrigin } from './timer-heap.js';
import type { VirtualTime } from './virtual-time.js';

export type Callback = (...args: unknown[]) => unknown;

interface Zone {
  run(callback: Callback, self: unknown, args: unknown[]): unknown;
}

/** As timers read their argument. */
export function toDelay(given: unknown): number {
  const whole = Math.max(Math.trunc(Number(given)), 0);
  return Number.isFinite(whole) ? (whole > MAX_DELAY ? 1 : whole) : 0;
}

/** A timer on the virtual clock, with the members that Node's has. */
export class Timer {
  readonly #time: VirtualTime;
  readonly #epoch: number;
  readonly #origin: TimerOrigin;
  readonly #owner = currentHost();
  readonly #callback: Callback;
  readonly #args: unknown[];
  readonly #numberOf: (timer: Timer) => number;
  /** zone.js has patched the timers beneath ours, and Angular needs its zone back in the callback. */
  readonly #zone = (globalThis as { Zone?: { current: Zone } }).Zone?.current;
  /** Which setting counts, or -1 once it is cleared. */
  #setting = 0;
  #isRefed = true;

  constructor(
    time: VirtualTime,
    origin: TimerOrigin,
    callback: unknown,
    args: unknown[],
    numberOf: (timer: Timer) => number,
  ) {
    if (typeof callback !== 'function') throw new TypeError('A timer needs a function to call.');
    this.#time = time;
    this.#epoch = time.runNumber;
    this.#origin = origin;
    this.#owner?.started?.('virtual', this);
    this.#callback = callback as Callback;
    this.#args = args;
    this.#numberOf = numberOf;
    this.refresh();
  }

  refresh(): this {
    if (this.#setting < 0 || this.#epoch !== this.#time.runNumber) return this;
    const setting = ++this.#setting;
    const isSet = (): boolean => this.#setting === setting;
    this.#time.set(this.#origin, () => this.#ring(), isSet, this.#owner);
    return this;
  }

  close(): this {
    this.#setting = -1;
    return this;
  }

  ref(): this {
    this.#isRefed = true;
    return this;
  }

  unref(): this {
    this.#isRefed = false;
    return this;
  }

  hasRef(): boolean {
    return this.#isRefed;
  }

  [Symbol.toPrimitive](): number {
    return this.#numberOf(this);
  }

  #ring(): void {
    if (this.#origin.kind === 'interval') this.refresh();
    if (this.#zone) this.#zone.run(this.#callback, this, this.#args);
    else this.#callback(...this.#args);
  }
}
