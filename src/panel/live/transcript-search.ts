import { isBytes, viewOf } from '../../base/bytes.js';
import { toOctets } from '../../base/octets.js';
import type { Connection } from '../../network/connection/connection.js';
import type { MessageData, TranscriptEntry } from '../../network/connection/public-types.js';
import { toShown } from '../../network/connection/transcript-preview.js';
import { viewOfEntry } from '../entry-view.js';
import { hasBlob, withBlobRead } from './blobs.js';

/** Finds the entries of a growing transcript that contain a text, in any case. Each is looked at once. */
export class TranscriptSearch {
  /** The indexes of the entries that were found, in order. */
  readonly matches: number[] = [];
  readonly connection: Connection;
  readonly #wanted: string;
  #nextIndex = 0;
  #isReadingBlob = false;
  #isStopped = false;

  /** An empty text finds every entry. */
  constructor(connection: Connection, wanted: string) {
    this.connection = connection;
    this.#wanted = wanted.toLowerCase();
  }

  /** Whether every entry so far has been looked at. */
  get isComplete(): boolean {
    return this.#nextIndex === this.connection.transcript.length;
  }

  /** Looks at the entries that are left. At a Blob it returns, and goes on by itself once that is read. */
  update(): void {
    while (!this.isComplete && !this.#isReadingBlob && !this.#isStopped) {
      const entry = this.connection.transcript[this.#nextIndex]!;
      if (this.#wanted !== '' && hasBlob(entry)) {
        this.#isReadingBlob = true;
        void withBlobRead(this.connection, entry).then((read) => this.#continueWith(read));
      } else {
        this.#takeNext(entry);
      }
    }
  }

  /** Reads no more Blobs, as nobody wants the result. */
  stop(): void {
    this.#isStopped = true;
  }

  #continueWith(entry: TranscriptEntry): void {
    this.#isReadingBlob = false;
    this.#takeNext(entry);
    this.update();
  }

  #takeNext(entry: TranscriptEntry): void {
    if (this.#isMatch(entry)) this.matches.push(this.#nextIndex);
    this.#nextIndex++;
  }

  #isMatch(entry: TranscriptEntry): boolean {
    if (this.#wanted === '') return true;
    const contains = (text: string): boolean => text.toLowerCase().includes(this.#wanted);
    if ('data' in entry && typeof entry.data === 'string') {
      const shown = toShown(this.connection, entry) as { decoded?: string };
      return contains(entry.data) || contains(shown.decoded ?? '');
    }
    // A row shows only the start of a binary message, but may show it decoded.
    if ('data' in entry && contains(textInBinary(entry.data))) return true;
    return contains(viewOfEntry(toShown(this.connection, entry)).text);
  }
}

function textInBinary(data: MessageData): string {
  if (!isBytes(data)) return '';
  // Jest's jsdom has no TextDecoder. Only ASCII can be found there.
  if (typeof TextDecoder === 'undefined') return toOctets(viewOf(data));
  return new TextDecoder().decode(viewOf(data));
}
