import { currentHost } from '../../../network/current-host.js';
import { hasNodeHttp } from '../../../platform/node/http/patch.js';
import type { TimerOrigin } from './timer-heap.js';
import { TimerScheduler } from './timer-scheduler.js';
import { Timer, toDelay, type Callback, type TimerEnvironment } from './timer.js';
import type { VirtualTime } from './virtual-time.js';

/** Far from the ids of the clock that ours replaces, which may have timers of its own. */
const FIRST_ID = 2e12;

export function isVirtualHandle(handle: unknown): boolean {
  return handle instanceof Timer || (typeof handle !== 'object' && Number(handle) > FIRST_ID);
}

/** Makes the virtual timers of one search, and finds each again by the handle that code was given. */
export class TimerFactory implements TimerEnvironment {
  readonly time: VirtualTime;
  readonly scheduler: TimerScheduler;
  /** The function that code is calling, where a timer's stack is to be cut. */
  entry: Callback | undefined;
  /** Node's timers are objects, and a browser's are numbers. */
  readonly #hasObjectHandles: boolean;
  readonly #ids = new WeakMap<Timer, number>();
  readonly #timersById = new Map<number, Timer>();
  #lastId = FIRST_ID;
  #runNumberOfIds = 0;

  /** Call this before the timer functions are replaced. */
  constructor(time: VirtualTime) {
    this.time = time;
    this.scheduler = new TimerScheduler(time);
    const probe = setTimeout(() => {});
    clearTimeout(probe);
    this.#hasObjectHandles = typeof probe === 'object';
  }

  create(
    kind: TimerOrigin['kind'],
    callback: unknown,
    delay: unknown,
    args: unknown[] = [],
  ): Timer {
    return new Timer(this, this.time.originOf(kind, toDelay(delay), this.entry), callback, args);
  }

  /** What the platform's `setTimeout` would return. */
  handleOf(timer: Timer): Timer | number {
    if (this.#hasObjectHandles) return timer;
    // A server's code runs on Node, even where the test's global is a page.
    const isNodeServer = hasNodeHttp() && currentHost()?.kind === 'server';
    return isNodeServer ? timer : this.idOf(timer);
  }

  idOf(timer: Timer): number {
    if (this.#runNumberOfIds !== this.time.runNumber) this.#timersById.clear();
    this.#runNumberOfIds = this.time.runNumber;
    if (!this.#ids.has(timer)) {
      this.#lastId++;
      this.#ids.set(timer, this.#lastId);
      this.#timersById.set(this.#lastId, timer);
    }
    return this.#ids.get(timer)!;
  }

  clear(handle: unknown): void {
    const timer = handle instanceof Timer ? handle : this.#timersById.get(Number(handle));
    timer?.close();
  }
}
