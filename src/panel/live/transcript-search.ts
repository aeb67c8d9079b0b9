import type { Connection } from '../../network/connection/connection.js';
import type { TranscriptEntry } from '../../network/connection/public-types.js';
import { toShown } from '../../network/connection/transcript-preview.js';
import { viewOfEntry } from '../entry-view.js';

/** Finds the entries of a growing transcript that contain a text, in any case. Each is looked at once. */
export class TranscriptSearch {
  /** The indexes of the entries that were found, in order. */
  readonly matches: number[] = [];
  readonly connection: Connection;
  readonly #wanted: string;
  #nextIndex = 0;

  /** An empty text finds every entry. */
  constructor(connection: Connection, wanted: string) {
    this.connection = connection;
    this.#wanted = wanted.toLowerCase();
  }

  /** Looks at the entries that have been added since the last call. */
  update(): void {
    const { transcript } = this.connection;
    for (; this.#nextIndex < transcript.length; this.#nextIndex++) {
      if (this.#isMatch(transcript[this.#nextIndex]!)) this.matches.push(this.#nextIndex);
    }
  }

  #isMatch(entry: TranscriptEntry): boolean {
    return this.#wanted === '' || this.#textOf(entry).toLowerCase().includes(this.#wanted);
  }

  #textOf(entry: TranscriptEntry): string {
    if ('data' in entry && typeof entry.data === 'string') return entry.data;
    return viewOfEntry(toShown(this.connection, entry)).text;
  }
}
