import type { Connection } from '../../network/connection/connection.js';
import type { Installation } from '../../installation/installation.js';
import { isApplication, type VirtualTime } from '../simulation/clock/virtual-time.js';
import { Device } from '../simulation/device.js';

/** No handshake fails in no time, so a client that retries at once is not in an endless loop. */
const RETRY_LATENCY = 100;

/** Who is told of what a transcript cannot show. */
interface Witness {
  /** Just before it loses what is on its way. */
  loses(connection: Connection): void;
  note(text: string, connection?: Connection, kind?: 'aside'): unknown;
}

/** What the faults of one run have done so far, and the means that they have in common. */
export class FaultEffects {
  readonly time: VirtualTime;
  readonly installation: Installation;
  readonly device: Device;
  /** The option `delay`. */
  readonly delay: number;
  readonly #witness: Witness;
  /** Those that have ended behind the scenario's back. */
  readonly #ended = new Set<Connection>();
  readonly #silent = new Set<Connection>();
  /** Those that a fault has held up, if only for a while. */
  readonly #held = new Set<Connection>();
  readonly #unclosed = new Set<Connection>();
  #busyUntil = 0;
  #healsAt = 0;
  #outageUntil = 0;
  #lastRefusal = -1;

  constructor(time: VirtualTime, installation: Installation, delay: number, witness: Witness) {
    this.time = time;
    this.installation = installation;
    this.device = new Device(time, installation);
    this.delay = delay;
    this.#witness = witness;
  }

  /** When the last fault that lasts a while will have run out. */
  get busyUntil(): number {
    return this.#busyUntil;
  }

  /** The same for those that `heal()` waits for. */
  get healsAt(): number {
    return this.#healsAt;
  }

  /** The application's connections that can still have an event. */
  get reachable(): Connection[] {
    const all = this.installation.tracker.everything;
    return all.filter((it) => !it.closed && isApplication(it.inbox.host));
  }

  /** Whether it has ended in a way that the scenario cannot know of. */
  hasEnded(connection: Connection): boolean {
    return this.#ended.has(connection) || (!!connection.closed && this.#held.has(connection));
  }

  wasHeld(connection: Connection): boolean {
    return this.#held.has(connection);
  }

  /** Whether a fault of its own can still strike it. */
  isLive(connection: Connection): boolean {
    const isOver = connection.closed || this.#ended.has(connection) || this.#silent.has(connection);
    return !isOver && !connection.client.isOutOfReach;
  }

  lastFor(milliseconds: number): number {
    this.#busyUntil = Math.max(this.#busyUntil, this.time.now + milliseconds);
    return milliseconds;
  }

  /** The same, and `heal()` begins only after it. `ending` tells of its end. */
  lastBeforeHealing(milliseconds: number, ending: string): number {
    this.time.firstAfter(milliseconds, () => this.#witness.note(ending, undefined, 'aside'));
    this.#healsAt = Math.max(this.#healsAt, this.time.now + milliseconds);
    return this.lastFor(milliseconds);
  }

  /** As a script would, so that each event has its task. */
  later(milliseconds: number, action: () => void): void {
    this.time.after(milliseconds, () => this.installation.scheduler.caller.asScript(action));
  }

  holdUp(connection: Connection, milliseconds: number): void {
    this.#held.add(connection);
    if (!connection.isFinished) this.#unclosed.add(connection);
    const end = connection.interrupt();
    if (milliseconds < Infinity) this.later(milliseconds, end);
    else this.#silent.add(connection);
  }

  /** The application has its 1006, and what was on its way to it is lost. */
  abandon(connection: Connection): void {
    this.#witness.loses(connection);
    this.#ended.add(connection);
    connection.end({ by: 'network', knownTo: 'application' });
  }

  /** The server reads no more of it. */
  sever(connection: Connection): void {
    connection.link.loseSent();
    connection.link.cut();
    this.#ended.add(connection);
  }

  drop(connection: Connection): void {
    if (connection.closed || this.#ended.has(connection)) return;
    this.abandon(connection);
    this.sever(connection);
  }

  /** Tells of each held connection that its server has ended, which its application cannot know. */
  noteUnseenCloses(): void {
    if (this.#unclosed.size === 0) return;
    for (const connection of this.#unclosed) {
      if (!connection.isFinished) continue;
      this.#unclosed.delete(connection);
      if (connection.closed || !connection.link.isSilent || this.#ended.has(connection)) continue;
      if (connection.response) {
        this.#witness.note('the server closed its end', connection, 'aside');
      }
    }
  }

  beginOutage(milliseconds: number): void {
    this.#outageUntil = this.time.now + this.lastFor(milliseconds);
  }

  /** Holds it up for as long as the device sleeps. */
  putToSleep(connection: Connection): void {
    const left = this.device.left('asleep');
    this.holdUp(connection, left);
    this.later(left, connection.inbox.pause());
  }

  /** Fails a handshake that falls into an outage. Returns whether it did. */
  meetOutage(connection: Connection): boolean {
    const { now } = this.time;
    const isOffline = this.device.left('offline') > 0 && isApplication(connection.inbox.host);
    if (now >= this.#outageUntil && !isOffline) return false;
    if (connection.response || connection.closeHandshake) return false;
    if (now === this.#lastRefusal) {
      this.holdUp(connection, RETRY_LATENCY);
    } else {
      this.#lastRefusal = now;
      this.installation.scheduler.caller.asScript(() => this.drop(connection));
    }
    return true;
  }
}
