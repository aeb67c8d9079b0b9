const DateAtLoad = Date;

/** When the entries of a transcript were made, on the test's clock. */
export class Timeline {
  /** Pairs of an entry's index and its time. The entries between have the time of the one before. */
  readonly #marks = [0, Date.now()];

  /** Reading the clock would treble the cost of a send, so on the real one a burst of them shares a time. */
  mark(index: number, inBurst: boolean): void {
    if (inBurst && Date === DateAtLoad && !('isFake' in DateAtLoad)) return;
    const now = Date.now();
    if (now !== this.#marks.at(-1)) this.#marks.push(index, now);
  }

  /** Epoch milliseconds for each of so many entries. */
  times(count: number): number[] {
    const marks = this.#marks;
    const times = new Array<number>(count);
    for (let at = 0; at < marks.length; at += 2) {
      times.fill(marks[at + 1]!, marks[at], marks[at + 2]);
    }
    return times;
  }
}
