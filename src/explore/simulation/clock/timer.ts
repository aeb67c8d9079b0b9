import type { Undo } from '../../../base/disposer.js';
import { MAX_DELAY } from '../../../base/test-clock.js';
import { currentHost } from '../../../network/current-host.js';
import { isServerProcess } from '../../../network/server-process.js';
import type { TimerOrigin } from './timer-heap.js';
import type { VirtualTime } from './virtual-time.js';

export type Callback = (...args: unknown[]) => unknown;

interface Zone {
  run(callback: Callback, self: unknown, args: unknown[]): unknown;
}

/** Converts the delay argument to whole milliseconds, as the real timer functions do. */
export function toDelay(given: unknown): number {
  const whole = Math.max(Math.trunc(Number(given)), 0);
  if (!Number.isFinite(whole)) return 0;
  return whole > MAX_DELAY ? 1 : whole;
}

/** A timer on the virtual clock, with the members that Node's has. */
export class Timer {
  readonly #time: VirtualTime;
  readonly #runNumber: number;
  readonly #origin: TimerOrigin;
  readonly #owner = currentHost();
  readonly #callback: Callback;
  readonly #args: unknown[];
  readonly #numberOf: (timer: Timer) => number;
  /** zone.js has patched the timers beneath ours, and Angular needs its zone back in the callback. */
  readonly #zone = (globalThis as { Zone?: { current: Zone } }).Zone?.current;
  /** Each `refresh()` schedules the timer anew, and only the latest of those may fire. */
  #generation = 0;
  #isCleared = false;
  #isRefed = true;
  /** Set while the timer is pending, and keeps a server's process from exiting. */
  #letOwnerExit: Undo | undefined;

  constructor(
    time: VirtualTime,
    origin: TimerOrigin,
    callback: unknown,
    args: unknown[],
    numberOf: (timer: Timer) => number,
  ) {
    if (typeof callback !== 'function') throw new TypeError('A timer needs a function to call.');
    this.#time = time;
    this.#runNumber = time.runNumber;
    this.#origin = origin;
    if (this.#owner) this.#owner.hasStartedWork = true;
    this.#callback = callback as Callback;
    this.#args = args;
    this.#numberOf = numberOf;
    this.refresh();
  }

  refresh(): this {
    if (this.#isCleared || this.#runNumber !== this.#time.runNumber) return this;
    if (isServerProcess(this.#owner)) this.#letOwnerExit = this.#owner.keepAlive(this);
    const generation = ++this.#generation;
    const isSet = (): boolean => !this.#isCleared && this.#generation === generation;
    this.#time.set(this.#origin, () => this.#fire(), isSet, this.#owner);
    return this;
  }

  close(): this {
    this.#isCleared = true;
    this.#letOwnerExit?.();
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

  #fire(): void {
    this.#letOwnerExit?.();
    if (this.#origin.kind === 'interval') this.refresh();
    if (this.#zone) this.#zone.run(this.#callback, this, this.#args);
    else this.#callback(...this.#args);
  }
}
