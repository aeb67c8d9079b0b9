import type { Connection } from '../../connection/connection.js';
import { OPEN } from '../../connection/ready-state.js';
import type { Agenda } from '../../agenda/agenda.js';
import { refuse } from '../../server/scripted-server.js';
import type { Settings } from '../options.js';
import { KINDS, type FaultKind } from '../search/schedule.js';
import type { VirtualTime } from '../world/clock/virtual-time.js';

const OUTAGE_IN_DELAYS = 6;
const SERVICE_RESTART = { code: 1012, reason: '', wasClean: true };

/** No handshake fails in no time, so a client that retries at once is not in an endless loop. */
const RETRY_LATENCY = 100;

/** Each list once, since a search keeps one for every point. */
const kindLists: (readonly FaultKind[])[] = [];

/** The faults of one run. */
export class Faults {
  /** When the last fault that lasts a while will have run out. */
  busyUntil = 0;
  readonly #time: VirtualTime;
  readonly #agenda: Agenda;
  readonly #delay: number;
  readonly #kinds: Settings['kinds'];
  /** Those that a fault has ended. */
  readonly #ended = new Set<Connection>();
  readonly #silent = new Set<Connection>();
  /** Those that a fault has held up, if only for a while. */
  readonly #held = new Set<Connection>();
  #outageUntil = 0;
  #lastRefusal = -1;

  constructor(time: VirtualTime, agenda: Agenda, { delay, kinds }: Settings) {
    this.#kinds = kinds;
    this.#time = time;
    this.#agenda = agenda;
    this.#delay = delay;
  }

  /** Whether it has ended in a way that the scenario cannot know of. */
  hasEnded(connection: Connection): boolean {
    return this.#ended.has(connection) || (!!connection.closed && this.#held.has(connection));
  }

  /** Whether anything more can happen to it. */
  isLive(connection: Connection): boolean {
    const isOver = connection.closed || this.#ended.has(connection) || this.#silent.has(connection);
    return !isOver && !connection.client.isOutOfReach;
  }

  /** The kinds that the search is to try here. */
  kindsFor(connection: Connection): readonly FaultKind[] {
    let mask = 0;
    for (let at = 0; at < KINDS.length; at++) {
      const kind = KINDS[at]!;
      const isWanted =
        this.#kinds?.includes(kind) ??
        (kind === 'linger' ? connection.server?.isReal : kind !== 'silence');
      if (isWanted && this.fits(kind, connection)) mask |= 1 << at;
    }
    return (kindLists[mask] ??= KINDS.filter((_, at) => mask & (1 << at)));
  }

  fits(kind: FaultKind, connection: Connection): boolean {
    const { response, closeHandshake, readyState, link } = connection;
    if (kind === 'drop' || kind === 'outage') return true;
    if (link.isSilent) return false;
    if (kind === 'refuse') return !response && !closeHandshake;
    if (kind !== 'linger' && kind !== 'close') return true;
    if (response?.status !== 101) return false;
    return kind === 'linger' || (readyState === OPEN && !closeHandshake);
  }

  apply(kind: FaultKind, connection: Connection): void {
    this.#agenda.caller.asScript(() => {
      if (kind === 'delay') return this.#holdUp(connection, this.#lastFor(this.#delay));
      if (kind === 'silence') {
        this.#silent.add(connection);
        return this.#holdUp(connection, Infinity);
      }
      if (kind === 'linger') {
        this.#holdUp(connection, this.#lastFor(this.#delay));
        this.#ended.add(connection);
        return connection.end({ by: 'network', knownTo: 'application' });
      }
      if (kind === 'outage') {
        this.#outageUntil = this.#time.now + this.#lastFor(this.#delay * OUTAGE_IN_DELAYS);
      }
      if (kind === 'refuse') refuse(connection, 503);
      else if (kind === 'close') connection.end({ by: 'server', details: SERVICE_RESTART });
      else connection.end({ by: 'network', knownTo: 'application' });
      connection.link.loseSent();
      connection.link.cut();
      this.#ended.add(connection);
    });
  }

  /** Fails a handshake that falls into an outage. Returns whether it did. */
  meetOutage(connection: Connection): boolean {
    const { now } = this.#time;
    if (now >= this.#outageUntil || connection.response || connection.closeHandshake) return false;
    if (now === this.#lastRefusal) {
      this.#holdUp(connection, RETRY_LATENCY);
    } else {
      this.#lastRefusal = now;
      this.apply('drop', connection);
    }
    return true;
  }

  #lastFor(milliseconds: number): number {
    this.busyUntil = Math.max(this.busyUntil, this.#time.now + milliseconds);
    return milliseconds;
  }

  #holdUp(connection: Connection, milliseconds: number): void {
    this.#held.add(connection);
    const end = connection.interrupt();
    if (milliseconds < Infinity)
      this.#time.after(milliseconds, () => this.#agenda.caller.asScript(end));
  }
}
