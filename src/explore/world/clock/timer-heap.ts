export interface Alarm {
  /** Milliseconds since the run began. */
  readonly at: number;
  /** Of alarms at one time, the lowest goes first. */
  readonly rank: number;
  isSet(): boolean;
  ring(): void;
}

const isBefore = (a: Alarm, b: Alarm): boolean => (a.at - b.at || a.rank - b.rank) < 0;

/** A binary heap. One that is no longer set stays until it comes to the top. */
export class TimerHeap {
  #alarms: Alarm[] = [];

  get first(): Alarm | undefined {
    while (this.#alarms.length > 0 && !this.#alarms[0]!.isSet()) this.shift();
    return this.#alarms[0];
  }

  push(alarm: Alarm): void {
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
