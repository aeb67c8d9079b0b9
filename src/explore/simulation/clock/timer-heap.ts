import type { Actor } from '../../../network/current-host.js';

/** Of a timer that code has set, as against one of the network's or the device's. */
export interface TimerOrigin {
  /** A `task` is not throttled, and a `limit` cannot be cleared. */
  readonly kind: 'timeout' | 'interval' | 'task' | 'frame' | 'limit';
  readonly delay: number;
  readonly line?: string;
}

export interface ScheduledTimer {
  /** Milliseconds since the run began. */
  readonly at: number;
  /** Before a device held it back. */
  readonly due: number;
  /** Of alarms that are due at one time, the lowest goes first. */
  readonly rank: number;
  readonly owner: Actor | undefined;
  /** How many timers in a row have each set the next, this one included. */
  readonly chain: number;
  readonly origin: TimerOrigin | undefined;
  isSet(): boolean;
  ring(): void;
}

const isBefore = (a: ScheduledTimer, b: ScheduledTimer): boolean =>
  (a.at - b.at || a.due - b.due || a.rank - b.rank) < 0;

const isLive = (alarm: ScheduledTimer): boolean => alarm.isSet() && !alarm.owner?.hasEnded;

/** A binary heap. One that is no longer set stays until it comes to the top. */
export class TimerHeap {
  #alarms: ScheduledTimer[] = [];

  get first(): ScheduledTimer | undefined {
    while (this.#alarms.length > 0 && !isLive(this.#alarms[0]!)) this.shift();
    return this.#alarms[0];
  }

  /** Those that are set, in order. */
  list(): ScheduledTimer[] {
    return this.#alarms.filter(isLive).sort((a, b) => (isBefore(a, b) ? -1 : 1));
  }

  push(alarm: ScheduledTimer): void {
    const alarms = this.#alarms;
    let at = alarms.length;
    for (; at > 0 && isBefore(alarm, alarms[(at - 1) >> 1]!); at = (at - 1) >> 1) {
      alarms[at] = alarms[(at - 1) >> 1]!;
    }
    alarms[at] = alarm;
  }

  shift(): void {
    const alarms = this.#alarms;
    const last = alarms.pop()!;
    if (alarms.length === 0) return;
    let at = 0;
    for (let child = 1; child < alarms.length; child = at * 2 + 1) {
      if (child + 1 < alarms.length && isBefore(alarms[child + 1]!, alarms[child]!)) child++;
      if (!isBefore(alarms[child]!, last)) break;
      alarms[at] = alarms[child]!;
      at = child;
    }
    alarms[at] = last;
  }

  clear(): void {
    this.#alarms = [];
  }
}
