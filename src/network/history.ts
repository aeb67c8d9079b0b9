import type { Undo } from '../base/disposer.js';

/** When something happened. */
export interface Timestamp {
  /** Epoch milliseconds on the test's clock. */
  readonly time: number;
  /** Sorts it among all that has happened on its network. */
  readonly order: number;
}

/** Gives out the timestamps of one network, so that the histories of its channels can be merged. */
export class Sequence {
  /** The last timestamp that was given. */
  last: Timestamp | undefined;
  /** Gives the time in epoch milliseconds. Replaced where hosts disagree about `Date`. */
  now = (): number => Date.now();

  stamp(): Timestamp {
    this.last = { time: this.now(), order: (this.last?.order ?? 0) + 1 };
    return this.last;
  }
}

/** A history, for those who only read it. */
export interface HistoryView<Entry> {
  readonly entries: readonly Entry[];
  /** Calls back with each new entry, before its event fires. */
  observe(observer: (entry: Entry) => void): Undo;
  stampOf(index: number): Timestamp;
}

/** What has happened on one connection or request, and when. */
export class History<Entry> implements HistoryView<Entry> {
  readonly entries: Entry[] = [];
  readonly #sequence: Sequence;
  /** One for each entry. */
  readonly #stamps: Timestamp[] = [];
  readonly #observers = new Set<(entry: Entry) => void>();

  constructor(sequence: Sequence) {
    this.#sequence = sequence;
  }

  add(entry: Entry): void {
    this.entries.push(entry);
    this.#stamps.push(this.#sequence.stamp());
    for (const observer of this.#observers) observer(entry);
  }

  observe(observer: (entry: Entry) => void): Undo {
    this.#observers.add(observer);
    return () => {
      this.#observers.delete(observer);
    };
  }

  stampOf(index: number): Timestamp {
    return this.#stamps[index]!;
  }

  forgetEntries(): void {
    this.entries.length = 0;
    this.#stamps.length = 0;
  }

  forgetObservers(): void {
    this.#observers.clear();
  }
}
