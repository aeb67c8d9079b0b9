// What is going on at each point of a run, as hashes. A search under a limit uses them to tell a new
// sort of point from one that it has tried. They only guide the order, and never rule out a schedule.
import { isBytes, viewOf } from '../../base/bytes.js';
import type { Channel, ChannelEntry } from '../../network/channel.js';
import { DependencyCall } from '../faults/dependency.js';
import type { Situation } from '../schedule/cursor.js';
import { addToHash, hashOf, hashText } from '../schedule/hash.js';

/** Only the start of a message is read. */
const MAX_READ_CHARACTERS = 120;
const MAX_HASHED_WORDS = 3;
const MAX_HASHED_BYTES = 2;
/** Points that are this many tasks or more after an event count as alike. */
const MAX_COUNTED_TASKS = 3;

/** The field in which most JSON protocols say what a message is. */
const TYPE_FIELD = /"(?:type|event|method|action|op|cmd|command|kind|t)":\s*"?([\w.:/-]+)/;
/** A word with a digit in it is an id or a time. Protocols such as Socket.IO begin with a type's digits. */
const WORDS = /^\d{1,2}(?!\w)|\b[a-z_]+\b/gi;

/** Equal for messages that say the same sort of thing, whatever their ids and values. */
function hashMessage(data: unknown): number {
  if (isBytes(data)) return viewOf(data).subarray(0, MAX_HASHED_BYTES).reduce(addToHash, 0);
  if (typeof data !== 'string') return 0;
  const start = data.slice(0, MAX_READ_CHARACTERS);
  const type = TYPE_FIELD.exec(start)?.[1];
  if (type) return hashText(type);
  return hashText(start.match(WORDS)?.slice(0, MAX_HASHED_WORDS).join(' ') ?? '');
}

function hashEntry(entry: ChannelEntry | undefined): number {
  if (!entry) return 0;
  const type = hashText(entry.type);
  if ('code' in entry) return hashOf(type, entry.code);
  if ('status' in entry) return hashOf(type, entry.status);
  return 'data' in entry ? hashOf(type, hashMessage(entry.data)) : type;
}

/** Equal for the connections to one endpoint, whatever ids their URLs hold. */
export function hashRoute({ type, address }: Channel): number {
  return hashText(type + address.pathname.replace(/[^/]*\d[^/]*/g, ''));
}

const STATES = { connecting: 1, accepted: 2, open: 3, ending: 4 };

function stateAfter(entry: ChannelEntry): number {
  if (entry.type === 'connect') return STATES.connecting;
  if (entry.type === 'response') return STATES.accepted;
  return entry.type === 'open' || 'data' in entry ? STATES.open : STATES.ending;
}

/** What `Coverage` knows of one connection. */
interface Watched {
  readonly number: number;
  readonly route: number;
  /** Hashes of the last entry of its transcript, and of the one before. */
  latest: number;
  previous: number;
  /** A hash of the route, and of whether the connection is opening, open or ending. */
  phase: number;
}

/** The last thing that happened anywhere: an entry of a transcript, or a dependency's call or answer. */
interface Event {
  readonly route: number;
  readonly hash: number;
}

/** Follows one run, and describes the situation at each of its points. */
export class Coverage {
  readonly #watched = new Map<Channel, Watched>();
  #latestEvent: Event = { route: 0, hash: 0 };
  #previousEventHash = 0;
  /** The connection on which something happened last. A dependency's call is taken to be on its behalf. */
  #latestChannel: Watched | undefined;
  #tasksSinceEvent = 0;
  #callNumber = 0;

  /** Records every entry of the connection's transcript, past and future. */
  watch(channel: Channel): void {
    const number = this.#watched.size + 1;
    const watched = { number, route: hashRoute(channel), latest: 0, previous: 0, phase: 0 };
    this.#watched.set(channel, watched);
    const record = (entry: ChannelEntry): void => {
      watched.previous = watched.latest;
      watched.latest = hashEntry(entry);
      watched.phase = addToHash(watched.route, stateAfter(entry));
      this.#latestChannel = watched;
      this.#record({ route: watched.route, hash: watched.latest });
    };
    channel.history.entries.forEach(record);
    channel.history.observe(record);
  }

  recordCall({ name }: DependencyCall, event: 'arrival' | 'result' | 'rejection'): void {
    this.#record({ route: hashText(name), hash: hashText(event) });
  }

  /** A step, an event or a timer is about to run. */
  countTask(): void {
    this.#tasksSinceEvent = Math.min(this.#tasksSinceEvent + 1, MAX_COUNTED_TASKS);
  }

  /** The scenario has made a call that lets time pass. */
  countTimeCall(): void {
    this.#callNumber++;
  }

  /** The situation of a connection, of a dependency's call or, with neither, of the whole system. */
  situationOf(subject?: Channel | DependencyCall): Situation {
    // A channel may come from another copy of the package, so its class cannot be tested.
    if (subject && !(subject instanceof DependencyCall)) return this.#situationOfChannel(subject);
    const latest = this.#latestEvent;
    const channelNumber = this.#latestChannel?.number ?? 0;
    const callNumber = this.#callNumber;
    if (subject) {
      const route = hashText(subject.name);
      const sort = addToHash(route, subject.isOutbound ? 1 : 2);
      const detail = hashOf(sort, latest.route, latest.hash);
      return { route, phase: sort, sort, detail, channelNumber, callNumber };
    }
    const { route } = latest;
    const sort = addToHash(route, latest.hash);
    const detail = hashOf(sort, this.#tasksSinceEvent, this.#previousEventHash);
    const phase = this.#latestChannel?.phase ?? 0;
    return { route, phase, sort, detail, channelNumber, callNumber };
  }

  /** What a fault does to a connection depends most on what is on its way, so that makes the sort. */
  #situationOfChannel(channel: Channel): Situation {
    const watched = this.#watched.get(channel)!;
    const { number, route, latest, previous } = watched;
    const { nextStep, nextDelivery } = channel.link;
    const phase = hashOf(watched.phase, nextStep ? 1 : 0, nextDelivery ? 1 : 0);
    const outbound = hashEntry(nextStep?.content as ChannelEntry | undefined);
    const sort = hashOf(phase, outbound, hashMessage(nextDelivery?.content));
    const detail = hashOf(sort, latest, previous);
    return { route, phase, sort, detail, channelNumber: number, callNumber: this.#callNumber };
  }

  #record(event: Event): void {
    this.#previousEventHash = this.#latestEvent.hash;
    this.#latestEvent = event;
    this.#tasksSinceEvent = 0;
  }
}
