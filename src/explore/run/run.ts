import type { Item } from '../../network/scheduler/ports.js';
import { A_DURATION, A_FUNCTION, checkValue } from '../../base/checks.js';
import { usageError, usageErrorIn } from '../../base/errors.js';
import { isThenable } from '../../base/thenable.js';
import { runRestOfTaskOn } from '../../platform/node/follow-hosts.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Timestamp } from '../../network/history.js';
import { currentInstallation } from '../../installation/current.js';
import { installFor, uninstall } from '../../installation/install.js';
import type { Installation } from '../../installation/installation.js';
import type { Owner } from '../../installation/setup.js';
import { FaultEffects } from '../faults/effects.js';
import { createDependency } from '../faults/dependency.js';
import type { Menu } from '../faults/enabled-faults.js';
import type { Network, PendingTimer, Scenario } from '../network.js';
import type { Settings } from '../options.js';
import { RunLog } from '../report/run-log.js';
import type { VirtualTime } from '../simulation/clock/virtual-time.js';
import type { LoopClient } from '../simulation/real-work/event-loop.js';
import type { Simulation } from '../simulation/simulation.js';
import { Choices } from '../schedule/cursor.js';
import { SearchDriver } from './driver.js';
import { Points } from '../faults/injector.js';
import type { Choice } from '../schedule/schedule.js';
import { Sightings } from './coverage.js';

/** What the runs of one exploration share. */
export interface Stage {
  readonly world: Simulation;
  readonly settings: Settings;
  readonly menu: Menu;
  /** Ends the exploration. */
  leave(): void;
}

export interface Plan {
  readonly schedule: readonly Choice[];
  /**
   * What it notes beside its verdict: all that a `report` can show, which is slow; the `points` at
   * which later runs can go another way; or, as none follows from it, just the `verdict`.
   */
  readonly notes: 'report' | 'points' | 'verdict';
  /** Whether time stands still for a while until there is a socket, for real work that shows nowhere. */
  readonly awaitsSocket: boolean;
}

export interface Outcome {
  readonly choices: Choices;
  readonly connections: Connection[];
  readonly log: RunLog;
  /** What kinds of things it has shown. */
  readonly sightings: readonly number[];
  /** When the run began, in epoch milliseconds. */
  readonly start: number;
  /** How many calls of `runUpTo()` it made. */
  readonly calls: number;
  readonly failure: { cause: unknown; stamp: Timestamp } | undefined;
  /** How much longer a fault would have lasted. */
  readonly unhealed: number;
  /** Whether its first socket came from real work, so that the next run should wait for it too. */
  readonly hasAwaitedSocket: boolean;
  /** Whether the test ended under it. */
  readonly cutShort: boolean;
}

/** A call that lets time pass. */
interface Passing {
  readonly name: keyof typeof CALLS;
  until: number;
  /** The early return that the schedule has chosen. */
  moment?: Choice;
  /** Whether it has had the moment at the start of this quiet time. */
  isQuiet: boolean;
  /** How many connections have had their point at its end, and then whether the rest have. */
  ended: number;
  hasEndedAll: boolean;
  resolve(): void;
}

const MAX_AT_ONE_TIME = 10_000;
/** How long a scenario may await something other than the network: on its clock, then on the real one. */
const [MAX_AWAIT, MAX_AWAITED_TIMERS, REAL_GRACE] = [3_600_000, 20_000, 250];
const REAL_PAUSE = 5;
const CALLS = { run: 'network.run()', runUpTo: 'network.runUpTo()', heal: 'network.heal()' };

/** One run of a scenario, in a fresh installation. It does the one next thing each time that all is idle. */
export class Run implements LoopClient {
  readonly #stage: Stage;
  readonly #plan: Plan;
  readonly #time: VirtualTime;
  readonly #installation: Installation;
  readonly #connections: Connection[];
  readonly #driver = new SearchDriver();
  readonly #choices: Choices;
  readonly #log: RunLog;
  readonly #conditions: FaultEffects;
  readonly #points: Points;
  readonly #checks: (() => unknown)[] = [];
  #phase: 'playing' | 'finished' | 'clearing' | 'ended' = 'playing';
  #failure: Outcome['failure'];
  #conclude: ((outcome: Outcome) => void) | undefined;
  #passing: Passing | undefined;
  #isHealing = false;
  #isChecked = true;
  #counts = { calls: 0, dependencies: 0 };
  #instant = { time: 0, turns: 0 };
  #awaiting = { since: 0, timers: 0 };
  /** Real milliseconds since anything happened, and those spent waiting for the first socket. */
  #idle = 0;
  #socketless = 0;

  constructor(stage: Stage, plan: Plan) {
    const { world, settings, menu } = (this.#stage = stage);
    this.#plan = plan;
    const isReported = plan.notes === 'report';
    (this.#time = world.time).restart(isReported);
    world.chance.restart(() =>
      this.#isHealing || this.#isOver ? undefined : this.#points?.draw(),
    );
    const owner: Owner = {
      driver: this.#driver,
      passesTime: true,
      giveWay: () => this.#isOver || stage.leave(),
      report: this.fail,
      wasEndedByFault: (connection) => this.#conditions.hasEnded(connection),
      isOffline: () => this.#conditions.device.left('offline') > 0,
      canCrash: (server) => this.#points.addServer(server),
      alsoHold: (patch, global) => world.hold(patch, global),
    };
    const installation = (this.#installation = installFor(owner, settings.install));
    const log = (this.#log = new RunLog(installation.sequence, isReported));
    this.#connections = installation.tracker.everything;
    this.#choices = new Choices(plan.schedule);
    this.#conditions = new FaultEffects(world.time, installation, settings.delay, log);
    const sightings = plan.notes === 'verdict' ? undefined : new Sightings();
    this.#points = new Points(this.#conditions, this.#choices, menu, log, sightings);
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
      dependency: (...args) =>
        createDependency(this.#points, ++this.#counts.dependencies, args) as never,
      timers: () => this.#listTimers(),
    };
    const start = async (): Promise<void> => {
      await scenario(network);
      if (this.#passing) {
        throw usageError(
          'the scenario ended while time was passing. Await network.run() and heal().',
        );
      }
      if (this.#phase === 'playing') this.#phase = 'finished';
    };
    return new Promise((resolve) => {
      this.#conclude = resolve;
      this.#stage.world.beginRun(this, () => void start().catch(this.fail));
    });
  }

  /**
   * Before a run in which the device goes offline. A library that listens for that from its import
   * still knows the clients of earlier runs, and is to let go of them here, where that does no harm.
   */
  sweep(): Promise<Outcome> {
    const { device } = this.#conditions;
    return this.play(() => (device.tell('offline'), device.tell('online')));
  }

  readonly fail = (cause: unknown): void => {
    if (!this.#isOver) this.#failure ??= { cause, stamp: this.#installation.sequence.stamp() };
  };

  /** It may be called under the run, when its test has ended. */
  end(cutShort = true): void {
    if (this.#phase === 'ended') return;
    this.#clear();
    this.#phase = 'ended';
    this.#conditions.device.end();
    this.#stage.world.endRun();
    this.#conclude?.({
      choices: this.#choices,
      connections: this.#connections,
      log: this.#log,
      sightings: this.#points.sightings?.pairs ?? [],
      start: this.#time.start,
      calls: this.#counts.calls,
      failure: this.#failure,
      unhealed: Math.max(0, this.#conditions.busyUntil - this.#time.now),
      hasAwaitedSocket: this.#socketless > 0 && this.#socketless < REAL_GRACE,
      cutShort,
    });
  }

  whenIdle(): number | void {
    if (this.#phase === 'clearing') return this.end(false);
    if (!this.#failure) {
      if (this.#installation.scheduler.isReading) return undefined;
      this.#check();
    }
    if (this.#phase === 'finished' || this.#failure) return this.#clear();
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

  #listTimers(): PendingTimer[] {
    const timers = this.#time.pendingTimers().map(({ kind, delay, line }) => ({
      delay,
      repeats: kind === 'interval',
      ...(line && { line }),
    }));
    this.#log.listed(timers);
    return timers;
  }

  #pass(name: keyof typeof CALLS, milliseconds: number): Promise<void> {
    const call = CALLS[name];
    checkValue(call, 'the time', milliseconds, A_DURATION);
    if (this.#passing) {
      throw usageErrorIn(call, 'time is passing already. Await the call before it.');
    }
    this.#isHealing = name === 'heal';
    const from = Math.max(this.#time.now, this.#isHealing ? this.#conditions.healsAt : 0);
    const until = from + Math.ceil(milliseconds);
    if (name === 'runUpTo') this.#counts.calls++;
    this.#driver.letFail(!this.#isHealing);
    return new Promise((resolve) => {
      this.#passing = { name, until, isQuiet: false, ended: 0, hasEndedAll: false, resolve };
      this.#returnsHere();
    });
  }

  /** Does the one next thing. Returns whether there was any. */
  #advance(): boolean {
    const time = this.#time;
    const passing = this.#passing;
    const points = this.#points;
    this.#count();
    time.endChain();
    points.meetNew();
    this.#conditions.noteUnseenCloses();
    const item = this.#installation.scheduler.next();
    if (item) return (this.#runTogether(item), true);

    const alarm = time.next;
    const nextTimer = alarm?.at ?? Infinity;
    if (!passing) {
      if (nextTimer > this.#awaiting.since + MAX_AWAIT) return false;
      if (++this.#awaiting.timers > MAX_AWAITED_TIMERS) throw this.#waitsForEver();
    } else {
      if (nextTimer > time.now && this.#lacksSocket()) return false;
      if (nextTimer > time.now && passing.until > time.now) this.#goQuiet(passing);
      if (nextTimer > passing.until) {
        time.moveTo(passing.until);
        if (!this.#failsAtEnd(passing)) this.#return();
        return true;
      }
    }
    time.moveTo(nextTimer);
    if (this.#returnsHere()) return true;
    if (alarm!.origin && this.#driver.mayFail && points.strikesAll()) return true;
    this.#goOn();
    points.sightings?.advance();
    time.runNext();
    return true;
  }

  /** Runs an item, and all that arrives with it, unless something comes between. */
  #runTogether(first: Item): void {
    const { scheduler } = this.#installation;
    const { loop } = this.#stage.world;
    for (let item: Item | undefined = first; item;) {
      if (item.cause !== 'event') {
        if (this.#returnsHere() || this.#points.intercepts(item, this.#driver.mayFail)) return;
      }
      const { promises } = loop;
      const actor = this.#points.willRun(item);
      if (actor) runRestOfTaskOn(actor);
      this.#goOn();
      item.run();
      item = scheduler.after(item);
      // A server that has answered and awaits nothing cannot tell, and schedules keep their order.
      if (item?.step && loop.promises === promises && scheduler.next()?.step !== item.step) return;
    }
  }

  #goOn(): void {
    this.#isChecked = false;
    if (this.#passing) this.#passing.isQuiet = false;
  }

  /** An import in a browser, say, is real work that nothing tells of. */
  #lacksSocket(): boolean {
    const mayWait = this.#plan.awaitsSocket && this.#socketless < REAL_GRACE;
    if (!mayWait || this.#connections.length > 0) return false;
    this.#socketless += REAL_PAUSE;
    return true;
  }

  /** Comes to a moment, if a `runUpTo()` is under way. Returns whether the schedule chooses it. */
  #isChosenMoment(isExtra: boolean): boolean {
    const passing = this.#passing;
    if (passing?.name !== 'runUpTo' || passing.moment) return false;
    const choices = this.#choices;
    const place = choices.pass('r', this.#counts.calls, this.#time.now, isExtra, 0);
    if (choices.fits) choices.fork(place, this.#points.sightings?.contextOf() ?? 0);
    passing.moment = choices.at(place);
    if (passing.moment) choices.make();
    return !!passing.moment;
  }

  #returnsHere(): boolean {
    if (!this.#isChosenMoment(false)) return false;
    this.#return();
    return true;
  }

  /** The moment after the last event. There the call ends as a `run()` of that length does, with its points. */
  #goQuiet(passing: Passing): void {
    if (!passing.isQuiet && this.#isChosenMoment(true)) passing.until = this.#time.now;
    passing.isQuiet = true;
  }

  #return(): void {
    const { name, moment, resolve } = this.#passing!;
    if (name === 'runUpTo') this.#log.returned(moment);
    this.#passing = undefined;
    this.#awaiting = { since: this.#time.now, timers: 0 };
    this.#driver.letFail(false);
    resolve();
  }

  #failsAtEnd(passing: Passing): boolean {
    if (!this.#driver.mayFail) return false;
    while (passing.ended < this.#connections.length) {
      if (this.#points.strikesConnection(++passing.ended, false)) return true;
    }
    if (passing.hasEndedAll) return false;
    passing.hasEndedAll = true;
    return this.#points.strikesAll();
  }

  #count(): void {
    const instant = this.#instant;
    if (instant.time !== this.#time.now) instant.turns = 0;
    instant.time = this.#time.now;
    if (++instant.turns <= MAX_AT_ONE_TIME) return;
    throw usageError(
      `the scenario loops without time passing: ${MAX_AT_ONE_TIME} steps at one instant. ` +
        'A script and the application seem to answer each other for ever.',
    );
  }

  #waitsForEver(): Error {
    return usageError(
      'the scenario waits for ever: it awaits something that no step and no timer brings. ' +
        `Let time pass with network.heal(), and then assert.${this.#installation.waits.explain()}`,
    );
  }
}
