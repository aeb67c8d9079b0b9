import type { MessageData, TranscriptEntry } from './connection/public-types.js';

const DateAtLoad = Date;

/** When something happened. */
export interface Timestamp {
  /** Epoch milliseconds on the test's clock. */
  readonly time: number;
  /** Sorts it among all of its installation. Entries of one connection in a row may share one. */
  readonly order: number;
}

/** Orders what happens on the connections of one installation. */
export class Sequence {
  /** The last stamp that was given. */
  last: Timestamp | undefined;

  stamp(time = Date.now()): Timestamp {
    return (this.last = { time, order: (this.last?.order ?? 0) + 1 });
  }
}

type Observer = (entry: TranscriptEntry) => void;

/** What has happened on one connection, and when. */
export class History {
  readonly entries: TranscriptEntry[];
  /** The application's messages, since the test last cleared them. */
  sent: MessageData[] = [];
  readonly #sequence: Sequence;
  /** The stamps, and the index of the first entry that has each. */
  readonly #stamps: Timestamp[];
  readonly #starts = [0];
  #observers: Set<Observer> | undefined;
  /** The stamp that a burst of sends shares: reading the real clock would treble the cost of each. */
  #burst: Timestamp | undefined;

  constructor(sequence: Sequence, first: TranscriptEntry) {
    this.entries = [first];
    this.#sequence = sequence;
    this.#stamps = [sequence.stamp()];
  }

  add(entry: TranscriptEntry, inBurst = false): void {
    if (!inBurst || this.#burst !== this.#sequence.last) this.#stamp();
    if (entry.type === 'sent') this.sent.push(entry.data);
    this.entries.push(entry);
    if (this.#observers) for (const observer of this.#observers) observer(entry);
  }

  /** Calls back with each new entry, before its event fires. Returns the undo. */
  observe(observer: Observer): () => void {
    const observers = (this.#observers ??= new Set()).add(observer);
    return () => observers.delete(observer);
  }

  clearSent(): void {
    this.sent = [];
  }

  release(): void {
    this.#observers = undefined;
  }

  stampOf(index: number): Timestamp {
    const starts = this.#starts;
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= index) low = middle;
      else high = middle - 1;
    }
    return this.#stamps[low]!;
  }

  #stamp(): void {
    const { last } = this.#sequence;
    const Clock = Date;
    const now = Clock.now();
    if (last !== this.#stamps[this.#stamps.length - 1] || now !== last!.time) {
      this.#stamps.push(this.#sequence.stamp(now));
      this.#starts.push(this.entries.length);
    }
    this.#burst = Clock === DateAtLoad && !('isFake' in Clock) ? this.#sequence.last : undefined;
  }
}
