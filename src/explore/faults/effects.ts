import { Emitter } from '../../base/emitter.js';
import type { Installation } from '../../installation/installation.js';
import type { Channel } from '../../network/channel.js';
import { isConnection } from '../../network/connection/connection.js';
import type { FaultRecord } from '../../network/network.js';
import { giveUpAsBrowser, isBrowserWaiting } from '../simulation/browser-timeouts.js';
import type { VirtualTime } from '../simulation/clock/virtual-time.js';
import { Devices } from '../simulation/device/devices.js';
import type { SimulatedDevice } from '../simulation/device/simulated-device.js';

/** A second handshake in one instant takes this long to fail, so that retrying at once lets time pass. */
const RETRY_LATENCY_MS = 100;

/** How long a process manager waits before it starts a process again that has given up. */
const RESTART_DELAY_MS = 1000;

const END_NOTES = { offline: 'online again', hidden: 'visible again', asleep: 'awake again' };

/** Records for the report what faults do that no transcript can show. */
export interface EffectLog {
  note(text: string, channel?: Channel, kind?: 'aside'): unknown;
  /** Called just before the connection loses what is on its way to the application. */
  recordLostDeliveries(channel: Channel): void;
}

/** The helpers that the kinds of fault share, and the state in which the faults have left one run. */
export class FaultEffects implements FaultRecord {
  /** `channel` tells of each new connection or request. */
  readonly events = new Emitter<{ channel: [channel: Channel] }>();
  readonly installation: Installation;
  readonly devices: Devices;
  /** The option `delay`. */
  readonly delayMs: number;
  readonly #time: VirtualTime;
  readonly #log: EffectLog;
  /** The connections that a fault has ended. */
  readonly #ended = new Set<Channel>();
  /** The connections that a fault has silenced, for a while or for ever. */
  readonly #silenced = new Set<Channel>();
  readonly #silencedForEver = new Set<Channel>();
  /** The silenced connections that their servers have not yet ended. */
  readonly #silencedAndUnfinished = new Set<Channel>();
  /** When each connection last had a step or an event. Pings are among those, and in no transcript. */
  readonly #lastTrafficAt = new Map<Channel, number>();
  /** For each device, when its latest handshake failed at once. A server's counts for the unnamed device. */
  readonly #lastFailedHandshakeAt = new Map<SimulatedDevice, number>();
  /** The kinds that are in force until the next `heal()`, which begins a new set. */
  #untilHealing = new Set<string>();
  /** How many faults of unknown length are under way. */
  #openEndedFaults = 0;
  #faultCount = 0;
  /** The virtual time at which every fault with a duration will have run out. */
  #lastFaultEndsAt = 0;
  #healingStartsAt = 0;
  #outageEndsAt = 0;

  constructor(time: VirtualTime, installation: Installation, delayMs: number, log: EffectLog) {
    this.#time = time;
    this.installation = installation;
    this.devices = new Devices(time, installation);
    this.delayMs = delayMs;
    this.#log = log;
  }

  /** The earliest virtual time from which `heal()` counts. */
  get healingStartsAt(): number {
    return this.#healingStartsAt;
  }

  /** Whether `heal()` cannot count yet: a deploy is under way, or a browser waits on a silent socket. */
  get isHealingHeldUp(): boolean {
    return this.#openEndedFaults > 0 || [...this.#silencedForEver].some(isBrowserWaiting);
  }

  /** The connections and requests that a device has opened, and that have not closed. */
  channelsOf(device: SimulatedDevice): Channel[] {
    const all = this.installation.network.channels;
    return all.filter(({ isClosed, host }) => !isClosed && this.devices.of(host) === device);
  }

  noteTraffic(channel: Channel): void {
    this.#lastTrafficAt.set(channel, this.#time.now);
  }

  /** For how long the connection has carried nothing. */
  quietMs(channel: Channel): number {
    const { history } = channel;
    const lastEntryAt = history.stampOf(history.entries.length - 1).time - this.#time.start;
    return this.#time.now - Math.max(lastEntryAt, this.#lastTrafficAt.get(channel) ?? 0);
  }

  /** Adds a consequence of a fault to the report. */
  note(text: string, channel?: Channel): void {
    this.#log.note(text, channel, 'aside');
  }

  /** Puts a kind in force until the next `heal()`. Returns a function that tells whether it still is. */
  beginUntilHealing(name: string): () => boolean {
    const kinds = this.#untilHealing.add(name);
    return () => kinds === this.#untilHealing;
  }

  lastsUntilHealing(name: string): boolean {
    return this.#untilHealing.has(name);
  }

  /** The scenario has called `heal()`. */
  beginHealing(): void {
    this.#untilHealing = new Set();
  }

  /** Whether the connection has ended in a way that the scenario cannot know of. */
  wasEndedByFault(channel: Channel): boolean {
    return this.#ended.has(channel) || (channel.isClosed && this.#silenced.has(channel));
  }

  /** Called for each fault, as it is applied. */
  noteFault(): void {
    this.#faultCount++;
  }

  watchForFaults(): () => boolean {
    const countBefore = this.#faultCount;
    const wasInForce = this.#time.now < this.#lastFaultEndsAt;
    return () => wasInForce || this.#faultCount > countBefore;
  }

  restartLater(description: string, start: () => void): void {
    this.#log.note(`${description} gave up, to be started again`, undefined, 'aside');
    this.#healingStartsAt = Math.max(this.#healingStartsAt, this.#time.now + RESTART_DELAY_MS);
    this.after(RESTART_DELAY_MS, start);
  }

  wasSilenced(channel: Channel): boolean {
    return this.#silenced.has(channel);
  }

  /** Whether a further fault can strike the connection. */
  canFail(channel: Channel): boolean {
    if (channel.isClosed || channel.isOutOfReach) return false;
    return !this.#ended.has(channel) && !this.#silencedForEver.has(channel);
  }

  /** Records how long a fault lasts from now, so that a process that fails meanwhile is excused. */
  recordDuration(milliseconds: number): void {
    this.#lastFaultEndsAt = Math.max(this.#lastFaultEndsAt, this.#time.now + milliseconds);
  }

  /** Records a fault's duration, and has `heal()` wait it out. The report shows `endNote` at its end. */
  postponeHealing(milliseconds: number, endNote: string, hasEnded = (): boolean => true): void {
    this.#time.firstAfter(milliseconds, () => {
      if (hasEnded()) this.note(endNote);
    });
    this.#healingStartsAt = Math.max(this.#healingStartsAt, this.#time.now + milliseconds);
    this.recordDuration(milliseconds);
  }

  /** As `postponeHealing()`, for a state that a device is about to enter. */
  postponeHealingFor(
    device: SimulatedDevice,
    state: keyof typeof END_NOTES,
    milliseconds: number,
  ): void {
    // A device that is in the state already leaves it at the later of the two ends.
    if (milliseconds <= device.remainingMs(state)) return;
    const { name } = device.host;
    const endNote =
      name === undefined ? END_NOTES[state] : `${END_NOTES[state]}: ${device.description}`;
    this.postponeHealing(milliseconds, endNote, () => device.remainingMs(state) === 0);
  }

  /** Has `heal()` wait for a fault of unknown length. A rejection fails the run. */
  postponeHealingUntil(ended: Promise<void>, endNote: string): void {
    const { network } = this.installation;
    this.#openEndedFaults++;
    const onEnd = (): void => {
      this.#openEndedFaults--;
      if (!network.isActive) return;
      this.note(endNote);
      this.#healFromNow();
    };
    ended.then(onEnd, (error) => network.report(error));
  }

  /** Runs the action as a server's script would, so that each event that it causes has its own task. */
  runAsScript(action: () => void): void {
    this.installation.network.scheduler.scripts.asScript(action);
  }

  /** Runs the action as a script, after so much virtual time, unless `isWanted` has turned false. */
  after(milliseconds: number, action: () => void, isWanted?: () => boolean): void {
    this.#time.after(milliseconds, () => this.runAsScript(action), isWanted);
  }

  /** Lets nothing pass in either direction for that long. */
  silenceFor(channel: Channel, milliseconds: number): void {
    this.#silenced.add(channel);
    if (!channel.isFinished) this.#silencedAndUnfinished.add(channel);
    const resume = channel.interrupt();
    if (milliseconds < Infinity) this.after(milliseconds, resume);
    else this.#silencedForEver.add(channel);
  }

  /** Silences the connection, and holds back its events, for as long as its device sleeps. */
  silenceUntilAwake(channel: Channel): void {
    const remainingMs = this.devices.of(channel.host)!.remainingMs('asleep');
    this.silenceFor(channel, remainingMs);
    const resumeEvents = channel.inbox.pause();
    this.after(remainingMs, resumeEvents);
  }

  /** The application sees a close with 1006, and what was on its way to the application is lost. */
  endForApplication(channel: Channel): void {
    this.#log.recordLostDeliveries(channel);
    this.#ended.add(channel);
    channel.abandon();
  }

  /** What was on its way to the server is lost, and the server reads nothing more. */
  cutOffServer(channel: Channel): void {
    channel.link.loseSent();
    channel.link.cut();
    this.#ended.add(channel);
  }

  /** Ends the connection for both sides. */
  drop(channel: Channel): void {
    if (channel.isClosed || this.#ended.has(channel)) return;
    this.endForApplication(channel);
    this.cutOffServer(channel);
  }

  /** Every handshake fails for that long. */
  beginOutage(milliseconds: number): void {
    this.recordDuration(milliseconds);
    this.#outageEndsAt = this.#time.now + milliseconds;
  }

  /** Gives a new connection the browser's time-outs, and the faults that its device has now. */
  applyToNewChannel(channel: Channel): void {
    const device = this.devices.of(channel.host);
    if (device) device.hasClient = true;
    if (isConnection(channel)) {
      giveUpAsBrowser(channel, this.#time, () => {
        this.#log.note('the browser gave up waiting', channel);
        if (this.#silencedForEver.has(channel)) this.#healFromNow();
        this.endForApplication(channel);
      });
      // A connection with no server has no step at which its handshake could fail later.
      if (!channel.server && device?.host.isOffline) this.drop(channel);
    }
    if (device?.remainingMs('asleep')) this.silenceUntilAwake(channel);
    this.events.emit('channel', channel);
  }

  /** Stops a handshake if there is an outage or its device is offline. Returns whether it did. */
  blockHandshakeInOutage(channel: Channel): boolean {
    const { now } = this.#time;
    const device = this.devices.of(channel.host);
    if (now >= this.#outageEndsAt && !device?.host.isOffline) return false;
    if (!channel.canBeRefused) return false;
    if (now === this.#lastFailedHandshakeAt.get(device ?? this.devices.unnamed)) {
      this.silenceFor(channel, RETRY_LATENCY_MS);
    } else {
      this.#lastFailedHandshakeAt.set(device ?? this.devices.unnamed, now);
      this.runAsScript(() => this.drop(channel));
    }
    return true;
  }

  /** Logs each silenced connection that its server has ended, since no transcript can show that. */
  logUnseenCloses(): void {
    for (const channel of this.#silencedAndUnfinished) {
      if (!channel.isFinished) continue;
      this.#silencedAndUnfinished.delete(channel);
      if (channel.isClosed || !channel.link.isSilent || this.#ended.has(channel)) continue;
      if (isConnection(channel) && channel.response) {
        this.#log.note('the server closed its end', channel, 'aside');
      }
    }
  }

  #healFromNow(): void {
    this.#healingStartsAt = Math.max(this.#healingStartsAt, this.#time.now);
  }
}
