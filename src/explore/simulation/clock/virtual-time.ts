// This folder is the virtual clock. `VirtualTime` keeps the time and the timers. timer-functions.ts and
// readings.ts put it behind globals such as `setTimeout` and `Date`.
import type { Undo } from '../../../base/disposer.js';
import { currentHost, runRestOfTaskOn } from '../../../network/current-host.js';
import { isOnDevice } from '../../../network/device.js';
import { NETWORK, type Host } from '../../../network/host.js';
import { callerLine } from '../caller-line.js';
import { TimerHeap, type ScheduledTimer, type TimerOrigin } from './timer-heap.js';

/** Added to a timer's rank, this puts it before all ordinary timers that are due at the same time. */
const IMMEDIATE_RANK = -(2 ** 40);

const always = (): boolean => true;

/** How time on one device differs from the run's. */
export interface DeviceClock {
  /** How far its `Date` is ahead. */
  readonly skewMs: number;
  /** How long it has slept, which its monotonic clocks do not count. */
  readonly sleptMs: number;
  /** When one of its timers may fire. */
  firesAt(timer: ScheduledTimer): number;
}

/** Gives the clock of the device that a host is. A server has none. */
type ClockFinder = (host: Host | undefined) => DeviceClock | undefined;

/** The clock of each run. Stored schedules depend on the order of its timers. */
export class VirtualTime {
  /** When each run begins, in epoch milliseconds. On a whole second, as tokens expire on one. */
  readonly start = Math.ceil(Date.now() / 1000) * 1000;
  /** Milliseconds since the run began. */
  now = 0;
  /** Counts the runs. */
  runNumber = 0;
  readonly #moveListeners = new Set<() => void>();
  readonly #heap = new TimerHeap();
  #rank = 0;
  #isFiring = false;
  #chain = 0;
  #recordsLines = false;
  #clockOf: ClockFinder = () => undefined;
  /** The hosts whose code has set a timer in this run. */
  readonly #timerOwners = new Set<Host | undefined>();

  /** What `Date.now()` gives to the running code. */
  get dateNow(): number {
    return this.start + this.now + (this.#clockOf(currentHost())?.skewMs ?? 0);
  }

  /** How far the monotonic clocks of the running code have moved since the run began. */
  get monotonicNow(): number {
    return this.now - (this.#clockOf(currentHost())?.sleptMs ?? 0);
  }

  /** The timer that is next. */
  get next(): ScheduledTimer | undefined {
    for (let timer = this.#heap.first; timer; timer = this.#heap.first) {
      const at = this.#clockOf(timer.owner)?.firesAt(timer) ?? timer.at;
      if (at <= timer.at) return timer;
      this.#heap.shift();
      this.#heap.push({ ...timer, at });
    }
    return undefined;
  }

  /** Begins a run. `recordsLines` records the line that sets each timer, which is slow. */
  restart(recordsLines: boolean): void {
    this.#heap.clear();
    this.#moveListeners.clear();
    this.now = 0;
    this.#rank = 0;
    this.#chain = 0;
    this.#recordsLines = recordsLines;
    this.#clockOf = (): undefined => undefined;
    this.#timerOwners.clear();
    this.runNumber++;
  }

  /** For the rest of the run, the devices have these clocks. */
  setDeviceClocks(clockOf: ClockFinder): void {
    this.#clockOf = clockOf;
  }

  hasSetTimers(host: Host): boolean {
    return this.#timerOwners.has(host);
  }

  /** Has each pending timer of one device fall due that much later. */
  postponeTimersOf(device: DeviceClock, milliseconds: number): void {
    this.#heap.update((timer) => {
      if (this.#clockOf(timer.owner) !== device) return timer;
      return { ...timer, at: timer.at + milliseconds, due: timer.due + milliseconds };
    });
  }

  moveTo(time: number): void {
    this.now = time;
    for (const listener of this.#moveListeners) listener();
  }

  /** For the rest of the run, calls back whenever the time has moved, before any timer fires there. */
  onMove(listener: () => void): Undo {
    this.#moveListeners.add(listener);
    return () => {
      this.#moveListeners.delete(listener);
    };
  }

  /** Called before a task that is not a timer's, which ends any chain of nested timers. */
  endChain(): void {
    this.#chain = 0;
  }

  /** Describes a timer that the caller of `entry` is setting. */
  originOf(
    kind: TimerOrigin['kind'],
    delay: number,
    entry?: (...args: never[]) => unknown,
  ): TimerOrigin {
    return { kind, delay, line: this.#recordsLines ? callerLine(entry) : undefined };
  }

  /** Sets a timer for code. Inside a timer, a delay of 0 counts as 1 ms, so that a chain lets time pass. */
  set(origin: TimerOrigin, fire: () => void, isSet = always, owner = currentHost()): void {
    const at = this.now + (origin.delay || (this.#isFiring ? 1 : 0));
    this.#timerOwners.add(owner);
    const rank = ++this.#rank + (origin.kind === 'task' && !origin.delay ? IMMEDIATE_RANK : 0);
    this.#heap.push({ at, due: at, rank, owner, chain: this.#chain + 1, origin, isSet, fire });
  }

  /** Sets a timer for the simulation itself. No device holds such a timer back. */
  after(milliseconds: number, fire: () => void, isSet = always): void {
    const at = this.now + milliseconds;
    this.#heap.push({
      owner: NETWORK,
      chain: 0,
      origin: undefined,
      at,
      due: at,
      rank: ++this.#rank,
      isSet,
      fire,
    });
  }

  /** As `after()`, but fires before the timers that a device has held back until then. */
  firstAfter(milliseconds: number, fire: () => void): void {
    const at = this.now + milliseconds;
    this.#heap.push({
      owner: NETWORK,
      chain: 0,
      origin: undefined,
      at,
      due: this.now,
      rank: IMMEDIATE_RANK,
      isSet: always,
      fire,
    });
  }

  runNext(): void {
    const timer = this.next!;
    this.#heap.shift();
    this.now = timer.at;
    this.#chain = timer.chain;
    if (timer.owner) runRestOfTaskOn(timer.owner);
    this.#isFiring = true;
    try {
      timer.fire();
    } finally {
      this.#isFiring = false;
    }
  }

  /** The timers that the application has set, and could clear. */
  pendingTimers(): TimerOrigin[] {
    const own = this.#heap.list().filter(({ owner }) => isOnDevice(owner));
    return own.flatMap(({ origin }) => (origin && origin.kind !== 'limit' ? origin : []));
  }
}
