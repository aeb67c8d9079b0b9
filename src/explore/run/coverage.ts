import { isBytes, viewOf } from '../../base/bytes.js';
import type { Connection } from '../../network/connection/connection.js';
import type { TranscriptEntry } from '../../network/connection/public-types.js';
import { mix } from '../schedule/cursor.js';

const [MAX_CHARACTERS, MAX_BYTES] = [40, 3];

/** Leaves out digits, and in a request what follows the path. */
export function shapeOfText(text: string, seed = 0): number {
  let hash = seed;
  for (let at = 0; at < text.length && at < MAX_CHARACTERS; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x3f) break;
    if (code < 0x30 || code > 0x39 || at < 2) hash = mix(hash, code);
  }
  return hash;
}

function shapeOf(entry: TranscriptEntry): number {
  const type = shapeOfText(entry.type);
  if ('code' in entry) return mix(type, entry.code);
  if ('status' in entry) return mix(type, entry.status);
  if (!('data' in entry)) return type;
  const { data } = entry;
  if (typeof data === 'string') return shapeOfText(data, type);
  return isBytes(data) ? viewOf(data).subarray(0, MAX_BYTES).reduce(mix, type) : type;
}

/**
 * The kinds of things that one run has shown, with their numbers and times left out. It guides the
 * order of a search under a limit, and never leaves a run out.
 */
export class Sightings {
  /** Each pair of things that came one after the other, on one connection or dependency. */
  readonly pairs: number[] = [];
  readonly #last = new Map<unknown, number>();
  #latest = 0;
  #placesSince = 0;

  watch(connection: Connection): void {
    const see = (entry: TranscriptEntry): void => this.see(connection, shapeOf(entry));
    connection.transcript.forEach(see);
    connection.history.observe(see);
  }

  see(subject: unknown, shape: number): void {
    this.pairs.push(mix(this.#last.get(subject) ?? 0, shape));
    this.#last.set(subject, (this.#latest = shape));
    this.#placesSince = 0;
  }

  /** A step, an event or a timer has run. */
  advance(): void {
    this.#placesSince = Math.min(this.#placesSince + 1, 3);
  }

  /** For a place of that subject, or of none. */
  contextOf(subject?: unknown): number {
    return mix(this.#last.get(subject) ?? this.#latest, this.#placesSince);
  }
}
