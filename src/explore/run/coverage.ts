import { isBytes, viewOf } from '../../base/bytes.js';
import type { Channel, ChannelEntry } from '../../network/channel.js';
import { addToHash } from '../schedule/hash.js';

const MAX_HASHED_CHARACTERS = 40;
const MAX_HASHED_BYTES = 3;
/** Digits at the start are hashed, since protocols such as Socket.IO put a packet's type there. */
const TYPE_PREFIX_LENGTH = 2;
/** Points that are this many tasks or more after an event count as alike. */
const MAX_COUNTED_TASKS = 3;

/** Hashes the start of a text without its digits or a URL's query, which hold ids and times. */
export function hashText(text: string, seed = 0): number {
  let hash = seed;
  for (let index = 0; index < text.length && index < MAX_HASHED_CHARACTERS; index++) {
    const character = text[index]!;
    if (character === '?') break;
    const isDigit = character >= '0' && character <= '9';
    if (!isDigit || index < TYPE_PREFIX_LENGTH) hash = addToHash(hash, text.charCodeAt(index));
  }
  return hash;
}

/** The ends of a request count as the same sorts of event as the ends of a socket. */
function asSocketEntry(entry: ChannelEntry): ChannelEntry | { type: string; code: number } {
  if (entry.type === 'refusal') return { type: 'response', status: entry.status };
  if (entry.type !== 'hang-up' && entry.type !== 'end') return entry;
  return { type: entry.type === 'end' ? 'close' : 'closing', code: entry.isComplete ? 1000 : 1006 };
}

function hashEntry(given: ChannelEntry): number {
  const entry = asSocketEntry(given);
  const type = hashText(entry.type);
  if ('code' in entry) return addToHash(type, entry.code);
  if ('status' in entry) return addToHash(type, entry.status);
  if (!('data' in entry)) return type;
  const { data } = entry;
  if (typeof data === 'string') return hashText(data, type);
  return isBytes(data) ? viewOf(data).subarray(0, MAX_HASHED_BYTES).reduce(addToHash, type) : type;
}

/**
 * The sorts of events that one run has shown, as hashes. A search under a limit prefers to go on from
 * runs that showed something new. Coverage only guides the order, and never rules out a schedule.
 */
export class Coverage {
  /** A hash for each two events that followed each other on one connection or dependency. */
  readonly transitions: number[] = [];
  readonly #latestEventBySource = new Map<unknown, number>();
  #latestEvent = 0;
  #tasksSinceEvent = 0;

  /** Records every entry of the connection's transcript, past and future. */
  watch(channel: Channel): void {
    const record = (entry: ChannelEntry): void => this.record(channel, hashEntry(entry));
    channel.history.entries.forEach(record);
    channel.history.observe(record);
  }

  /** `source` is a connection, or the number of a dependency. */
  record(source: unknown, eventHash: number): void {
    this.transitions.push(addToHash(this.#latestEventBySource.get(source) ?? 0, eventHash));
    this.#latestEventBySource.set(source, eventHash);
    this.#latestEvent = eventHash;
    this.#tasksSinceEvent = 0;
  }

  /** A step, an event or a timer is about to run. */
  countTask(): void {
    this.#tasksSinceEvent = Math.min(this.#tasksSinceEvent + 1, MAX_COUNTED_TASKS);
  }

  /** A hash of what has just happened at that source or, with none, anywhere. */
  situationOf(source?: unknown): number {
    const event = this.#latestEventBySource.get(source) ?? this.#latestEvent;
    return addToHash(event, this.#tasksSinceEvent);
  }
}
