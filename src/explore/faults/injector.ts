import type { Item } from '../../network/scheduler/ports.js';
import { SERVERS, type Actor } from '../../network/current-host.js';
import type { Connection } from '../../network/connection/connection.js';
import type { TranscriptEntry } from '../../network/connection/public-types.js';
import type { Link } from '../../network/link/link.js';
import type { Installation } from '../../installation/installation.js';
import type { Restartable } from '../../installation/setup.js';
import type { FaultEffects } from './effects.js';
import type { Answer, Call, CallHost } from './dependency.js';
import type { Kind, Subjects } from './kinds.js';
import type { Menu } from './enabled-faults.js';
import type { RunLog } from '../report/run-log.js';
import { isApplication } from '../simulation/clock/virtual-time.js';
import { giveUpAsBrowser } from '../simulation/browser-timeouts.js';
import type { Choices } from '../schedule/cursor.js';
import { shapeOfText, type Sightings } from '../run/coverage.js';

/** The subjects of one run, and its points: the places where a fault can strike one of them. */
export class Points implements CallHost {
  readonly installation: Installation;
  /** Nothing if no run is to follow from this one's points. */
  readonly sightings: Sightings | undefined;
  readonly #connections: readonly Connection[];
  readonly #conditions: FaultEffects;
  readonly #choices: Choices;
  readonly #menu: Menu;
  readonly #mayStrikeDevice: boolean;
  readonly #log: RunLog;
  readonly #numbers = new Map<Link, number>();
  readonly #calls = new Map<Link, Call>();
  readonly #offered = new Map<Kind, number>();
  readonly #servers: Restartable[] = [];

  constructor(
    conditions: FaultEffects,
    choices: Choices,
    menu: Menu,
    log: RunLog,
    sightings?: Sightings,
  ) {
    this.sightings = sightings;
    this.installation = conditions.installation;
    this.#connections = this.installation.tracker.everything;
    this.#conditions = conditions;
    this.#choices = choices;
    this.#menu = menu;
    this.#mayStrikeDevice = menu.has('d');
    this.#log = log;
  }

  addServer(server: Restartable): void {
    if (this.#menu.has('s')) this.#servers.push(server);
  }

  begun(call: Call): void {
    this.#calls.set(call.link, call);
  }

  arrived(call: Call): void {
    this.#log.called(call);
    this.sightings?.see(call.number, shapeOfText(call.name));
  }

  answered(call: Call, answer: Answer): void {
    this.#calls.delete(call.link);
    this.#log.answered(call, answer);
    this.sightings?.see(call.number, shapeOfText(call.name, 'error' in answer ? 1 : 2));
  }

  /** Takes in the connections that were made since the last turn, which was at this same instant. */
  meetNew(): void {
    while (this.#numbers.size < this.#connections.length) {
      this.#meet(this.#connections[this.#numbers.size]!);
    }
  }

  #meet(connection: Connection): void {
    const conditions = this.#conditions;
    this.#numbers.set(connection.link, this.#numbers.size + 1);
    this.sightings?.watch(connection);
    giveUpAsBrowser(connection, conditions.time, () => {
      this.#log.note('the browser gave up waiting', connection);
      conditions.abandon(connection);
    });
    // With no server it has no step at which to fail.
    if (!connection.server && conditions.device.left('offline') > 0) conditions.drop(connection);
    if (this.#sleeps(connection.inbox.host)) conditions.putToSleep(connection);
  }

  /** Whether something comes between this item and its running. */
  intercepts({ link, cause, events }: Item, mayFail: boolean): boolean {
    const number = this.#numbers.get(link);
    const call = number ? undefined : this.#calls.get(link);
    if (number) {
      if (this.#conditions.meetOutage(this.#connections[number - 1]!)) return true;
    } else if (
      call ? !call.isGoing && this.#sleeps(call.caller) : events && this.#sleeps(undefined)
    ) {
      this.#conditions.later(this.#conditions.device.left('asleep'), link.interrupt());
      return true;
    }
    if (!mayFail || this.#isSpent) return false;
    if (number && this.strikesConnection(number, cause === 'hand')) return true;
    return (!!call?.canFail && this.#strikes('x', call.number, call)) || this.strikesAll();
  }

  /** Returns whose code it is that runs. */
  willRun({ link, step }: Item): Actor | undefined {
    const connection = this.#connections[(this.#numbers.get(link) ?? 0) - 1];
    this.sightings?.advance();
    if (!step) return connection?.inbox.host;
    if (connection && step.content) {
      this.#log.hears(
        connection,
        step.content as TranscriptEntry,
        this.#conditions.wasHeld(connection),
      );
    }
    const call = this.#calls.get(link);
    return call && !call.isGoing ? call.caller : SERVERS;
  }

  strikesConnection(number: number, isExtra: boolean): boolean {
    const connection = this.#connections[number - 1]!;
    if (!this.#conditions.isLive(connection)) return false;
    // Not the messages themselves, which may hold ids that differ from run to run.
    return this.#strikes('c', number, connection, isExtra, connection.transcript.length);
  }

  /** The faults of a whole server and of the device, once each. */
  strikesAll(): boolean {
    const servers = this.#servers;
    for (let at = 0; at < servers.length; at++) {
      if (this.#strikes('s', at + 1, servers[at]!)) return true;
    }
    return this.#mayStrikeDevice && this.#strikes('d', 1, undefined);
  }

  /** What a draw of `Math.random()` is to give, if not its own number. Two such would be too much bad luck. */
  draw(): number | undefined {
    if (!this.#menu.has('m') || this.#log.deeds.some(({ choice }) => choice.on === 'm')) {
      return undefined;
    }
    let chosen: number | undefined;
    this.#strikes('m', 1, { choose: (value) => (chosen = value) });
    return chosen;
  }

  /** Whether the schedule has had its last fault, and no run is to follow from the points after it. */
  get #isSpent(): boolean {
    return !this.sightings && this.#choices.fits;
  }

  #sleeps(actor: Actor | undefined): boolean {
    return this.#conditions.device.left('asleep') > 0 && isApplication(actor);
  }

  /** Comes to a point. Returns whether the schedule has a fault there. */
  #strikes<On extends keyof Subjects>(
    on: On,
    number: number,
    subject: Subjects[On],
    isExtra = false,
    state = 0,
  ): boolean {
    if (this.#isSpent) return false;
    const choices = this.#choices;
    const conditions = this.#conditions;
    const place = choices.pass(on, number, conditions.time.now, isExtra, state);
    if (choices.fits) {
      const faults = this.#menu.faultsFor(on, subject, conditions, this.#offered);
      choices.fork(place, this.sightings!.contextOf(on === 'x' ? number : subject), faults);
      return false;
    }
    const choice = choices.at(place);
    if (!choice?.kind?.fits(subject, conditions)) return false;
    choices.make();
    this.#log.struck(
      choice,
      this.#nameOf(on, subject),
      on === 'c' ? (subject as Connection) : undefined,
    );
    this.installation.scheduler.caller.asScript(() =>
      choice.kind!.apply(subject, conditions, choice.variant),
    );
    return true;
  }

  #nameOf(on: keyof Subjects, subject: unknown): string | undefined {
    if (on === 's') return `the server for ${(subject as Restartable).description}`;
    if (on === 'x') return this.#log.nameCall(subject as Call);
    return { c: undefined, d: 'the device', m: 'Math.random()' }[on];
  }
}
