import type { Connection } from '../connection/connection.js';
import { OPEN } from '../connection/ready-state.js';
import type { Steps } from '../registry/steps.js';
import { refuse } from '../server/scripted-server.js';
import type { FaultKind } from './schedule.js';
import type { VirtualTime } from './virtual-time.js';

const OUTAGE_IN_DELAYS = 6;
const SERVICE_RESTART = { code: 1012, reason: '', wasClean: true };

/** No handshake fails in no time, so a client that retries at once is not in an endless loop. */
const RETRY_LATENCY = 100;

/** The faults of one run. */
export class Faults {
  /** When the last fault that lasts a while will have run out. */
  busyUntil = 0;
  readonly #time: VirtualTime;
  readonly #steps: Steps;
  readonly #delay: number;
  readonly #silent = new Set<Connection>();
  readonly #frozen = new Set<Connection>();
  #outageUntil = 0;
  #lastRefusal = -1;

  constructor(time: VirtualTime, steps: Steps, delay: number) {
    this.#time = time;
    this.#steps = steps;
    this.#delay = delay;
  }

  /** Whether anything more can happen to it. */
  isLive(connection: Connection): boolean {
    const { closed, faulted, client } = connection;
    return !closed && !faulted && !client.holding && !this.#silent.has(connection);
  }

  fits(kind: FaultKind, connection: Connection): boolean {
    const { response, closeHandshake, readyState, inbox } = connection;
    if (kind === 'drop' || kind === 'outage') return true;
    if (inbox.frozen) return false;
    if (kind === 'refuse') return !response && !closeHandshake;
    return kind !== 'close' || (readyState === OPEN && !closeHandshake);
  }

  apply(kind: FaultKind, connection: Connection): void {
    if (kind === 'silence') this.#silent.add(connection);
    if (kind === 'delay' || kind === 'silence') this.#freeze(connection);
    if (kind === 'delay') {
      this.#time.after(this.#lastFor(this.#delay), () => this.#thaw(connection));
    }
    if (kind === 'outage') {
      this.#outageUntil = this.#time.now + this.#lastFor(this.#delay * OUTAGE_IN_DELAYS);
    }
    this.#steps.asScript(() => {
      if (kind === 'drop' || kind === 'outage') this.#drop(connection);
      if (kind === 'refuse') refuse(connection, 503);
      if (kind === 'close') connection.closeFromServer('explore()', SERVICE_RESTART, false);
    });
    connection.faulted ||= kind === 'refuse' || kind === 'close';
  }

  /** Fails a handshake that falls into an outage. Returns whether it did. */
  meetOutage(connection: Connection): boolean {
    const { now } = this.#time;
    if (now >= this.#outageUntil || connection.response || connection.closeHandshake) return false;
    if (now === this.#lastRefusal) {
      this.#freeze(connection);
      this.#time.after(RETRY_LATENCY, () => this.#thaw(connection));
    } else {
      this.#lastRefusal = now;
      this.apply('drop', connection);
    }
    return true;
  }

  /** A browser ends a socket that is closed while it connects, with no help from the network. */
  releaseAbandoned(): void {
    for (const connection of this.#frozen) {
      if (connection.abandoned) this.apply('drop', connection);
    }
  }

  #lastFor(milliseconds: number): number {
    this.busyUntil = Math.max(this.busyUntil, this.#time.now + milliseconds);
    return milliseconds;
  }

  #drop(connection: Connection): void {
    connection.sever();
    this.#thaw(connection);
  }

  #freeze(connection: Connection): void {
    this.#frozen.add(connection);
    connection.buffer.stall();
    connection.inbox.freeze();
  }

  #thaw(connection: Connection): void {
    if (!this.#frozen.delete(connection)) return;
    if (!connection.faulted) connection.buffer.resume();
    connection.inbox.thaw();
    this.#steps.unpark(connection.inbox);
  }
}
