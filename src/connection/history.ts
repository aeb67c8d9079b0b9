const DateAtLoad = Date;

/** When something happened. */
export interface Stamp {
  /** Epoch milliseconds on the test's clock. */
  readonly time: number;
  /** Sorts it among all of its installation. Entries of one connection in a row may share one. */
  readonly order: number;
}

/** Orders what happens on the connections of one installation. */
export class Sequence {
  /** The last stamp that was given. */
  last: Stamp | undefined;

  stamp(time = Date.now()): Stamp {
    return (this.last = { time, order: (this.last?.order ?? 0) + 1 });
  }
}

/** When the entries of a transcript were made. */
export class Timeline {
  readonly #sequence: Sequence;
  /** The stamps, and the index of the first entry that has each. */
  readonly #stamps: Stamp[];
  readonly #starts = [0];

  constructor(sequence: Sequence) {
    this.#sequence = sequence;
    this.#stamps = [sequence.stamp()];
  }

  /** Reading the clock would treble the cost of a send, so on the real one a burst of them shares a time. */
  mark(index: number, inBurst: boolean): void {
    const last = this.#stamps[this.#stamps.length - 1]!;
    const isInRow = last === this.#sequence.last;
    if (isInRow && inBurst && Date === DateAtLoad && !('isFake' in DateAtLoad)) return;
    const now = Date.now();
    if (isInRow && now === last.time) return;
    this.#stamps.push(this.#sequence.stamp(now));
    this.#starts.push(index);
  }

  stampOf(index: number): Stamp {
    const starts = this.#starts;
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= index) low = middle;
      else high = middle - 1;
    }
    return this.#stamps[low]!;
  }
}
