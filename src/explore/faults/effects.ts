import type { Installation } from '../../installation/installation.js';
import type { Connection } from '../../network/connection/connection.js';
import { giveUpAsBrowser } from '../simulation/browser-timeouts.js';
import { isApplication, type VirtualTime } from '../simulation/clock/virtual-time.js';
import { Device } from '../simulation/device.js';

/** A second handshake in one instant takes this long to fail, so that retrying at once lets time pass. */
const RETRY_LATENCY_MS = 100;

/** Records for the report what faults do that no transcript can show. */
export interface EffectLog {
  note(text: string, connection?: Connection, kind?: 'aside'): unknown;
  /** Called just before the connection loses what is on its way to the application. */
  recordLostDeliveries(connection: Connection): void;
}

/** The steps that faults are made of, and the state in which the faults of one run have left it. */
export class FaultEffects {
  readonly installation: Installation;
  readonly device: Device;
  /** The option `delay`. */
  readonly delayMs: number;
  readonly #time: VirtualTime;
  readonly #log: EffectLog;
  /** The connections that a fault has ended. */
  readonly #ended = new Set<Connection>();
  /** The connections that a fault has stalled, for a while or for ever. */
  readonly #stalled = new Set<Connection>();
  readonly #stalledForEver = new Set<Connection>();
  /** The stalled connections that their servers have not yet ended. */
  readonly #stalledAndUnfinished = new Set<Connection>();
  #lastFaultEndsAt = 0;
  #healingStartsAt = 0;
  #outageEndsAt = 0;
  #lastFailedHandshakeAt = -1;

  constructor(time: VirtualTime, installation: Installation, delayMs: number, log: EffectLog) {
    this.#time = time;
    this.installation = installation;
    this.device = new Device(time, installation);
    this.delayMs = delayMs;
    this.#log = log;
  }

  /** The virtual time at which every fault with a duration will have run out. */
  get lastFaultEndsAt(): number {
    return this.#lastFaultEndsAt;
  }

  /** The earliest virtual time from which `heal()` counts. */
  get healingStartsAt(): number {
    return this.#healingStartsAt;
  }

  /** The application's connections that have not closed. A server's own sockets are left out. */
  get applicationConnections(): Connection[] {
    const all = this.installation.tracker.everything;
    return all.filter(({ closed, inbox }) => !closed && isApplication(inbox.host));
  }

  /** Whether the connection has ended in a way that the scenario cannot know of. */
  wasEndedByFault(connection: Connection): boolean {
    return this.#ended.has(connection) || (!!connection.closed && this.#stalled.has(connection));
  }

  wasStalled(connection: Connection): boolean {
    return this.#stalled.has(connection);
  }

  /** Whether a further fault can strike the connection. */
  canFail(connection: Connection): boolean {
    if (connection.closed || connection.client.isOutOfReach) return false;
    return !this.#ended.has(connection) && !this.#stalledForEver.has(connection);
  }

  /** Records how long a fault lasts from now, so that a report can say that it had not run out. */
  recordDuration(milliseconds: number): void {
    this.#lastFaultEndsAt = Math.max(this.#lastFaultEndsAt, this.#time.now + milliseconds);
  }

  /** Records a fault's duration, and has `heal()` wait it out. The report shows `endNote` at its end. */
  postponeHealing(milliseconds: number, endNote: string): void {
    this.#time.firstAfter(milliseconds, () => this.#log.note(endNote, undefined, 'aside'));
    this.#healingStartsAt = Math.max(this.#healingStartsAt, this.#time.now + milliseconds);
    this.recordDuration(milliseconds);
  }

  /** Runs the action as a server's script would, so that each event that it causes has its own task. */
  runAsScript(action: () => void): void {
    this.installation.scheduler.scripts.asScript(action);
  }

  /** Runs the action as a script, after so much virtual time. */
  after(milliseconds: number, action: () => void): void {
    this.#time.after(milliseconds, () => this.runAsScript(action));
  }

  /** Lets nothing pass in either direction for that long. */
  stall(connection: Connection, milliseconds: number): void {
    this.#stalled.add(connection);
    if (!connection.isFinished) this.#stalledAndUnfinished.add(connection);
    const resume = connection.interrupt();
    if (milliseconds < Infinity) this.after(milliseconds, resume);
    else this.#stalledForEver.add(connection);
  }

  /** Stalls the connection, and holds back its events, for as long as the device sleeps. */
  stallUntilAwake(connection: Connection): void {
    const remainingMs = this.device.remainingMs('asleep');
    this.stall(connection, remainingMs);
    const resumeEvents = connection.inbox.pause();
    this.after(remainingMs, resumeEvents);
  }

  /** The application sees a close with 1006, and what was on its way to the application is lost. */
  endForApplication(connection: Connection): void {
    this.#log.recordLostDeliveries(connection);
    this.#ended.add(connection);
    connection.end({ by: 'network', knownTo: 'application' });
  }

  /** What was on its way to the server is lost, and the server reads nothing more. */
  cutOffServer(connection: Connection): void {
    connection.link.loseSent();
    connection.link.cut();
    this.#ended.add(connection);
  }

  /** Ends the connection for both sides. */
  drop(connection: Connection): void {
    if (connection.closed || this.#ended.has(connection)) return;
    this.endForApplication(connection);
    this.cutOffServer(connection);
  }

  /** Every handshake fails for that long. */
  beginOutage(milliseconds: number): void {
    this.recordDuration(milliseconds);
    this.#outageEndsAt = this.#time.now + milliseconds;
  }

  /** Gives a new connection the browser's time-outs, and the faults that its device has now. */
  applyToNewConnection(connection: Connection): void {
    giveUpAsBrowser(connection, this.#time, () => {
      this.#log.note('the browser gave up waiting', connection);
      this.endForApplication(connection);
    });
    // A connection with no server has no step at which its handshake could fail later.
    if (!connection.server && this.device.remainingMs('offline') > 0) this.drop(connection);
    if (this.device.suspends(connection.inbox.host)) this.stallUntilAwake(connection);
  }

  /** Stops a handshake if there is an outage or the device is offline. Returns whether it did. */
  blockHandshakeInOutage(connection: Connection): boolean {
    const { now } = this.#time;
    const isOffline =
      this.device.remainingMs('offline') > 0 && isApplication(connection.inbox.host);
    if (now >= this.#outageEndsAt && !isOffline) return false;
    if (connection.response || connection.closeHandshake) return false;
    if (now === this.#lastFailedHandshakeAt) {
      this.stall(connection, RETRY_LATENCY_MS);
    } else {
      this.#lastFailedHandshakeAt = now;
      this.runAsScript(() => this.drop(connection));
    }
    return true;
  }

  /** Logs each stalled connection that its server has ended, since no transcript can show that. */
  logUnseenCloses(): void {
    for (const connection of this.#stalledAndUnfinished) {
      if (!connection.isFinished) continue;
      this.#stalledAndUnfinished.delete(connection);
      if (connection.closed || !connection.link.isSilent || this.#ended.has(connection)) continue;
      if (connection.response) this.#log.note('the server closed its end', connection, 'aside');
    }
  }
}
