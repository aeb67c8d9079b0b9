import type { Host } from '../../../network/host.js';

/** How code has set a timer. The simulation's own timers have no origin. */
export interface TimerOrigin {
  /** A `task` is not throttled, and a `limit` cannot be cleared. */
  readonly kind: 'timeout' | 'interval' | 'task' | 'frame' | 'limit';
  readonly delay: number;
  readonly line?: string;
}

export interface ScheduledTimer {
  /** Milliseconds since the run began. */
  readonly at: number;
  /** When the timer was due, before a hidden or sleeping device held it back. */
  readonly due: number;
  /** Of timers that are due at one time, the lowest goes first. */
  readonly rank: number;
  readonly owner: Host | undefined;
  /** How many timers in a row have each set the next, this one included. */
  readonly chain: number;
  readonly origin: TimerOrigin | undefined;
  isSet(): boolean;
  fire(): void;
}

const isBefore = (a: ScheduledTimer, b: ScheduledTimer): boolean =>
  (a.at - b.at || a.due - b.due || a.rank - b.rank) < 0;

const isLive = (timer: ScheduledTimer): boolean => timer.isSet() && !timer.owner?.hasEnded;

/** A binary heap. A timer that has been cleared stays until it comes to the top. */
export class TimerHeap {
  #timers: ScheduledTimer[] = [];

  get first(): ScheduledTimer | undefined {
    while (this.#timers.length > 0 && !isLive(this.#timers[0]!)) this.shift();
    return this.#timers[0];
  }

  /** The timers that are still set, in the order in which they fire. */
  list(): ScheduledTimer[] {
    return this.#timers.filter(isLive).sort((a, b) => (isBefore(a, b) ? -1 : 1));
  }

  push(timer: ScheduledTimer): void {
    const timers = this.#timers;
    let index = timers.length;
    while (index > 0) {
      const parent = Math.floor((index - 1) / 2);
      if (!isBefore(timer, timers[parent]!)) break;
      timers[index] = timers[parent]!;
      index = parent;
    }
    timers[index] = timer;
  }

  /** Removes the first timer. */
  shift(): void {
    const timers = this.#timers;
    const last = timers.pop()!;
    if (timers.length === 0) return;
    let index = 0;
    for (let child = 1; child < timers.length; child = index * 2 + 1) {
      if (child + 1 < timers.length && isBefore(timers[child + 1]!, timers[child]!)) child++;
      if (!isBefore(timers[child]!, last)) break;
      timers[index] = timers[child]!;
      index = child;
    }
    timers[index] = last;
  }

  /** Replaces each timer that is still set by what `change` makes of it. */
  update(change: (timer: ScheduledTimer) => ScheduledTimer): void {
    const changed = this.#timers.filter(isLive).map(change);
    this.clear();
    for (const timer of changed) this.push(timer);
  }

  clear(): void {
    this.#timers = [];
  }
}
