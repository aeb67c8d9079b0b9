import type { Undo } from '../../../base/disposer.js';
import { MAX_DELAY } from '../../../base/test-clock.js';
import { currentHost } from '../../../network/current-host.js';
import { isServerProcess } from '../../../network/server-process.js';
import { asyncHooks } from '../../../platform/node/follow-hosts.js';
import { captureTimerContext } from './async-context.js';
import type { TimerOrigin } from './timer-heap.js';
import type { TimerScheduler } from './timer-scheduler.js';
import type { VirtualTime } from './virtual-time.js';

export type Callback = (...args: unknown[]) => unknown;

interface Zone {
  run(callback: Callback, self: unknown, args: unknown[]): unknown;
}

/** What the timers of one search share. */
export interface TimerEnvironment {
  readonly time: VirtualTime;
  readonly scheduler: TimerScheduler;
  /** The number by which the timer can be cleared. */
  idOf(timer: Timer): number;
}

/** Converts the delay argument to whole milliseconds, as the real timer functions do. */
export function toDelay(given: unknown): number {
  const whole = Math.max(Math.trunc(Number(given)), 0);
  if (!Number.isFinite(whole)) return 0;
  return whole > MAX_DELAY ? 1 : whole;
}

/** A timer on the virtual clock, with the members that Node's has. */
export class Timer {
  readonly #environment: TimerEnvironment;
  readonly #runNumber: number;
  readonly #origin: TimerOrigin;
  readonly #owner = currentHost();
  readonly #callback: Callback;
  readonly #args: unknown[];
  readonly #runInContext = captureTimerContext();
  /** zone.js has patched the timers beneath ours, and Angular needs its zone back in the callback. */
  readonly #zone = (globalThis as { Zone?: { current: Zone } }).Zone?.current;
  /** Each `refresh()` schedules the timer anew, and only the latest of those may fire. */
  #generation = 0;
  #isCleared = false;
  #isRefed = true;
  /** Set while the timer is pending, and keeps a server's process from exiting. */
  #letOwnerExit: Undo | undefined;

  constructor(
    environment: TimerEnvironment,
    origin: TimerOrigin,
    callback: unknown,
    args: unknown[],
  ) {
    if (typeof callback !== 'function') throw new TypeError('A timer needs a function to call.');
    this.#environment = environment;
    this.#runNumber = environment.time.runNumber;
    this.#origin = origin;
    if (this.#owner) this.#owner.hasStartedWork = true;
    this.#callback = callback as Callback;
    this.#args = args;
    this.refresh();
  }

  /** Node's own `clearTimeout` clears any object that has this member, by setting it to null. */
  get _onTimeout(): Callback | null {
    return this.#isCleared ? null : this.#callback;
  }

  set _onTimeout(callback: Callback | null) {
    if (!callback) this.close();
  }

  /** Node 26's `clearImmediate` ignores an object that lacks this member. */
  get _onImmediate(): Callback | null {
    return this.#origin.kind === 'task' ? this._onTimeout : null;
  }

  /**
   * Node's own `clearImmediate` reads this member, and takes one off its count of real immediates
   * unless the answer is true. So the read is the only sign that an immediate of ours is being cleared.
   */
  get _destroyed(): boolean {
    if (this.#origin.kind === 'task') this.close();
    return this.#isCleared;
  }

  refresh(): this {
    const { time, scheduler } = this.#environment;
    const origin = this.#origin;
    const owner = this.#owner;
    const hasRunEnded = this.#runNumber !== time.runNumber;
    if (this.#isCleared) return this;
    if (hasRunEnded && !scheduler.belongsOnRealClock({ origin, owner })) return this;

    if (isServerProcess(owner)) this.#letOwnerExit = owner.keepAlive(this);
    const generation = ++this.#generation;
    const isSet = (): boolean => !this.#isCleared && this.#generation === generation;
    scheduler.schedule({ origin, owner, isSet, fire: () => this.#fire() });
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
    return this.#environment.idOf(this);
  }

  #fire(): void {
    this.#letOwnerExit?.();
    const repeats = this.#origin.kind === 'interval';
    // Node sets an interval again after its callback, and Chromium before. That decides which goes
    // first when the callback sets a timer of the same length.
    const isNode = asyncHooks() !== undefined;
    if (repeats && !isNode) this.refresh();
    try {
      this.#runInContext(() => this.#call());
    } finally {
      if (repeats && isNode) this.refresh();
    }
  }

  #call(): void {
    if (this.#zone) this.#zone.run(this.#callback, this, this.#args);
    else this.#callback(...this.#args);
  }
}
