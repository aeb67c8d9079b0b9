import { A_DURATION, A_FUNCTION, checkValue } from '../../base/checks.js';
import { mistake, mistakeIn } from '../../base/errors.js';
import { isThenable } from '../../base/thenable.js';
import type { Connection } from '../../connection/connection.js';
import type { Stamp } from '../../connection/history.js';
import type { Link } from '../../link/link.js';
import { currentInstallation } from '../../registry/current.js';
import { installFor, uninstall } from '../../registry/install.js';
import type { Installation } from '../../registry/installation.js';
import { SearchDriver } from './driver.js';
import { Choices } from './choices.js';
import type { VirtualTime } from '../world/clock/virtual-time.js';
import { Faults } from '../faults/faults.js';
import type { Network, Scenario } from '../network.js';
import type { Settings } from '../options.js';
import type { Driven, EventLoop } from '../world/real-work/event-loop.js';
import type { Choice, FaultKind } from './schedule.js';

/** What the runs of one exploration share. */
export interface Stage {
  readonly time: VirtualTime;
  readonly loop: EventLoop;
  readonly settings: Settings;
  /** Whether time stands still for a while until there is a socket, for real work that shows nowhere. */
  awaitsSocket: boolean;
  /** Ends the exploration. */
  leave(): void;
}

export interface Outcome {
  readonly choices: Choices;
  readonly connections: Connection[];
  /** When the run began, in epoch milliseconds. */
  readonly start: number;
  /** When each `runUpTo()` returned. */
  readonly returns: Stamp[];
  failure?: { cause: unknown; stamp: Stamp };
  /** How much longer a fault would have lasted. */
  unhealed: number;
  /** Whether the test ended under it. */
  cutShort?: boolean;
}

interface Passing {
  readonly until: number;
  /** Which call of `runUpTo()` it is, or 0. */
  readonly call: number;
  /** How many connections have had their point at its end. */
  ended: number;
  resolve(): void;
}

const MAX_AT_ONE_TIME = 10_000;
/** How long a scenario may await something other than the network: on its clock, then on the real one. */
const [MAX_AWAIT, MAX_AWAITED_TIMERS, REAL_GRACE] = [3_600_000, 20_000, 250];
const REAL_PAUSE = 5;
const CALLS = { run: 'network.run()', runUpTo: 'network.runUpTo()', heal: 'network.heal()' };

/** One run of a scenario, in a fresh installation: its steps, its timers and the choices of one schedule. */
export class Run implements Driven {
  readonly #stage: Stage;
  readonly #time: VirtualTime;
  readonly #installation: Installation;
  readonly #faults: Faults;
  readonly #driver = new SearchDriver();
  readonly #outcome: Outcome;
  readonly #numbers = new Map<Link, number>();
  readonly #checks: (() => unknown)[] = [];
  #phase: 'playing' | 'finished' | 'clearing' | 'ended' = 'playing';
  #conclude: ((outcome: Outcome) => void) | undefined;
  #passing: Passing | undefined;
  #isChecked = true;
  #instant = { time: 0, turns: 0 };
  #awaiting = { since: 0, timers: 0 };
  /** Real milliseconds since anything happened, and those spent waiting for the first socket. */
  #idle = 0;
  #socketless = 0;

  constructor(stage: Stage, schedule: readonly Choice[]) {
    const { time, settings } = (this.#stage = stage);
    (this.#time = time).restart();
    const owner = {
      driver: this.#driver,
      passesTime: true,
      giveWay: () => this.#isOver || stage.leave(),
      report: this.fail,
      excuses: (connection: Connection) => this.#faults.hasEnded(connection),
    };
    const { agenda, tracker, sequence } = (this.#installation = installFor(
      owner,
      settings.install,
    ));
    this.#faults = new Faults(time, agenda, settings);
    this.#outcome = {
      choices: new Choices(schedule, () => sequence.stamp()),
      connections: tracker.everything,
      start: time.start,
      returns: [],
      unhealed: 0,
    };
  }

  play(scenario: Scenario): Promise<Outcome> {
    const network: Network = {
      run: (milliseconds) => this.#pass('run', milliseconds),
      runUpTo: (milliseconds) => this.#pass('runUpTo', milliseconds),
      heal: (milliseconds) => this.#pass('heal', milliseconds),
      always: (check) => {
        checkValue('network.always()', 'the check', check, A_FUNCTION);
        this.#checks.push(check);
      },
    };
    const start = async (): Promise<void> => {
      await scenario(network);
      if (this.#passing) {
        throw mistake('the scenario ended while time was passing. Await network.run() and heal().');
      }
      if (this.#phase === 'playing') this.#phase = 'finished';
    };
    return new Promise((resolve) => {
      this.#conclude = resolve;
      this.#stage.loop.beginRun(this, () => void start().catch(this.fail));
    });
  }

  readonly fail = (cause: unknown): void => {
    if (this.#isOver) return;
    this.#outcome.failure ??= { cause, stamp: this.#installation.sequence.stamp() };
  };

  /** It may be called under the run, when its test has ended. */
  end(cutShort = true): void {
    if (this.#phase === 'ended') return;
    const [outcome, stage] = [this.#outcome, this.#stage];
    this.#clear();
    this.#phase = 'ended';
    outcome.cutShort = cutShort;
    outcome.unhealed = Math.max(0, this.#faults.busyUntil - this.#time.now);
    stage.awaitsSocket = this.#socketless > 0 && this.#socketless < REAL_GRACE;
    stage.loop.endRun();
    this.#conclude?.(outcome);
  }

  whenIdle(): number | void {
    if (this.#phase === 'clearing') return this.end(false);
    if (!this.#outcome.failure) {
      if (this.#installation.agenda.isReading) return undefined;
      this.#check();
    }
    if (this.#phase === 'finished' || this.#outcome.failure) return this.#clear();
    if (this.#advance()) return void (this.#idle = 0);
    if ((this.#idle += REAL_PAUSE) > REAL_GRACE) throw this.#waitsForEver();
    return REAL_PAUSE;
  }

  get #isOver(): boolean {
    return this.#phase === 'clearing' || this.#phase === 'ended';
  }

  /** A real server answers the end of its sockets, and that must not fall into the next run. */
  #clear(): void {
    this.#phase = 'clearing';
    if (currentInstallation() === this.#installation) uninstall();
  }

  #check(): void {
    if (!this.#driver.takeDelivered() && this.#isChecked) return;
    for (const check of this.#checks) {
      const result = check();
      if (isThenable(result)) result.then(undefined, this.fail);
    }
    this.#isChecked = true;
    this.#driver.takeDelivered();
  }

  #pass(name: keyof typeof CALLS, milliseconds: number): Promise<void> {
    const call = CALLS[name];
    checkValue(call, 'the time', milliseconds, A_DURATION);
    if (this.#passing) {
      throw mistakeIn(call, 'time is passing already. Await the call before it.');
    }
    const until = this.#time.now + Math.ceil(milliseconds);
    const number = name === 'runUpTo' ? this.#outcome.returns.length + 1 : 0;
    this.#driver.letFail(name !== 'heal');
    return new Promise((resolve) => {
      this.#passing = { until, call: number, ended: 0, resolve };
      this.#returnsHere();
    });
  }

  /** Does the one next thing. Returns whether there was any. */
  #advance(): boolean {
    const [time, passing] = [this.#time, this.#passing];
    this.#count();
    const item = this.#installation.agenda.next();
    if (item) {
      const isIntercepted =
        item.cause !== 'event' &&
        (this.#returnsHere() || this.#failsBefore(item.link, item.cause === 'hand'));
      if (isIntercepted) return true;
      this.#isChecked = false;
      item.run();
      return true;
    }

    const { nextTimer } = time;
    if (passing && nextTimer > time.now && this.#lacksSocket()) return false;
    if (!passing) {
      if (nextTimer > this.#awaiting.since + MAX_AWAIT) return false;
      if (++this.#awaiting.timers > MAX_AWAITED_TIMERS) throw this.#waitsForEver();
    } else if (nextTimer > passing.until) {
      time.now = passing.until;
      if (!this.#failsAtEnd(passing)) this.#return();
      return true;
    }
    time.now = nextTimer;
    if (this.#returnsHere()) return true;
    this.#isChecked = false;
    time.runNextTimer();
    return true;
  }

  /** An import in a browser, say, is real work that nothing tells of. */
  #lacksSocket(): boolean {
    const mayWait = this.#stage.awaitsSocket && this.#socketless < REAL_GRACE;
    if (!mayWait || this.#outcome.connections.length > 0) return false;
    this.#socketless += REAL_PAUSE;
    return true;
  }

  /** Comes to a moment, if a `runUpTo()` is under way. Returns whether that has returned. */
  #returnsHere(): boolean {
    const call = this.#passing?.call;
    if (!call || !this.#outcome.choices.reachMoment(call, this.#time.now)) return false;
    this.#return();
    return true;
  }

  #return(): void {
    const { call, resolve } = this.#passing!;
    if (call) this.#outcome.returns.push(this.#installation.sequence.stamp());
    this.#passing = undefined;
    this.#awaiting = { since: this.#time.now, timers: 0 };
    this.#driver.letFail(false);
    resolve();
  }

  #failsBefore(link: Link, isExtra: boolean): boolean {
    const { connections } = this.#outcome;
    const numbers = this.#numbers;
    while (numbers.size < connections.length) {
      numbers.set(connections[numbers.size]!.link, numbers.size + 1);
    }
    const number = numbers.get(link);
    if (!number) return false;
    return this.#faults.meetOutage(connections[number - 1]!) || this.#failsAt(number, isExtra);
  }

  #failsAtEnd(passing: Passing): boolean {
    while (this.#driver.mayFail && passing.ended < this.#outcome.connections.length) {
      if (this.#failsAt(++passing.ended, false)) return true;
    }
    return false;
  }

  /** Comes to a point, if that connection can fail now. Returns whether the schedule has a fault there. */
  #failsAt(number: number, isExtra: boolean): boolean {
    const { connections, choices } = this.#outcome;
    const [faults, connection] = [this.#faults, connections[number - 1]!];
    if (!this.#driver.mayFail || !faults.isLive(connection)) return false;
    const { length } = connection.transcript;
    const fault = choices.reachPoint(number, this.#time.now, isExtra, length, () =>
      faults.kindsFor(connection),
    );
    if (!fault || !faults.fits(fault.kind as FaultKind, connection)) return false;
    choices.make(fault, connection);
    faults.apply(fault.kind as FaultKind, connection);
    return true;
  }

  #count(): void {
    const instant = this.#instant;
    if (instant.time !== this.#time.now) [instant.time, instant.turns] = [this.#time.now, 0];
    if (++instant.turns <= MAX_AT_ONE_TIME) return;
    throw mistake(
      `the scenario loops without time passing: ${MAX_AT_ONE_TIME} steps at one instant. ` +
        'A script and the application seem to answer each other for ever.',
    );
  }

  #waitsForEver(): Error {
    return mistake(
      'the scenario waits for ever: it awaits something that no step and no timer brings. ' +
        `Let time pass with network.heal(), and then assert.${this.#installation.waits.explain()}`,
    );
  }
}
