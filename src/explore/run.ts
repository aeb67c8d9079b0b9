import { A_DURATION, checkValue } from '../base/checks.js';
import { mistake, mistakeIn } from '../base/errors.js';
import { afterDelay, inNextTask } from '../base/real-clock.js';
import type { Connection } from '../connection/connection.js';
import type { Link } from '../link/link.js';
import { currentInstallation } from '../registry/current.js';
import { installFor, uninstall } from '../registry/install.js';
import type { Installation } from '../registry/installation.js';
import { Faults } from './faults.js';
import type { Settings } from './options.js';
import type { Fault, FaultKind, Place } from './schedule.js';
import type { VirtualTime } from './clock/virtual-time.js';

/** How a scenario lets time pass. */
export interface Network {
  /** Time passes, and the network may fail. */
  run(milliseconds: number): Promise<void>;
  /** Time passes with no new fault; those under way run out. */
  heal(milliseconds: number): Promise<void>;
}

/** It starts its servers and its client, and throws if an expectation fails. */
export type Scenario = (network: Network) => unknown;

export interface Point extends Place {
  /** The kinds of fault that can happen here. */
  readonly kinds: readonly FaultKind[];
  /** Stands for this point and all before it, which a later run must repeat. */
  readonly history: number;
}

export interface Outcome {
  /** The points after the last fault. */
  readonly points: Point[];
  /** The faults that happened, each with its place in the transcript. */
  readonly applied: { fault: Fault; connection: Connection; entry: number; history: number }[];
  readonly connections: Connection[];
  failure?: { cause: unknown };
  /** How much longer a fault would have lasted. */
  unhealed: number;
  /** Whether the test ended under it. */
  cutShort?: boolean;
}

const MAX_AT_ONE_TIME = 10_000;
/** How long a scenario may await something other than the network: on its clock, then on the real one. */
const [MAX_AWAIT, MAX_AWAITED_TIMERS, REAL_GRACE] = [3_600_000, 20_000, 250];

const nextTask = (): Promise<void> => new Promise((resolve) => inNextTask(resolve));

/** One run of a scenario, in a fresh installation: its steps, its timers and the faults of one schedule. */
export class Run {
  readonly #time: VirtualTime;
  readonly #settings: Settings;
  readonly #schedule: readonly Fault[];
  readonly #installation: Installation;
  readonly #faults: Faults;
  readonly #outcome: Outcome;
  readonly #numbers = new Map<Link, number>();
  readonly #turns = new Map<Connection, number>();
  #passing: { until: number; ended: Set<Connection> | undefined; resolve(): void } | undefined;
  #finished = false;
  #isEnding = false;
  #history = 0;
  #instant = 0;
  #atThisInstant = 0;
  #awaitingSince = 0;
  #awaitedTimers = 0;

  constructor(
    time: VirtualTime,
    settings: Settings,
    schedule: readonly Fault[],
    leave: () => void,
  ) {
    time.restart();
    const installation = (this.#installation = installFor(
      {
        director: { takesEvents: () => false, takesStep: () => false, takeSecondEvent() {} },
        giveWay: () => this.#isEnding || leave(),
        report: (error) => this.fail(error),
        excuses: (connection) => this.#faults.hasEnded(connection),
      },
      settings.install,
    ));
    this.#time = time;
    this.#settings = settings;
    this.#schedule = schedule;
    this.#faults = new Faults(time, installation.steps, settings.delay);
    this.#outcome = {
      points: [],
      applied: [],
      connections: installation.tracker.everything,
      unhealed: 0,
    };
  }

  end(): void {
    this.#isEnding = true;
    if (currentInstallation() === this.#installation) uninstall();
  }

  fail(cause: unknown): void {
    this.#outcome.failure ??= { cause };
  }

  async play(scenario: Scenario): Promise<Outcome> {
    const outcome = this.#outcome;
    const network: Network = {
      run: (milliseconds) => this.#pass('network.run()', milliseconds, new Set()),
      heal: (milliseconds) => this.#pass('network.heal()', milliseconds, undefined),
    };
    const start = async (): Promise<void> => {
      await scenario(network);
      if (this.#passing) {
        throw mistake('the scenario ended while time was passing. Await network.run() and heal().');
      }
      this.#finished = true;
    };
    start().catch((error) => this.fail(error));

    for (let waited = 0; ;) {
      await nextTask();
      if (!this.#installation.active) return { ...outcome, cutShort: true };
      if (this.#finished || outcome.failure) break;
      try {
        if (this.#advance()) waited = 0;
        else if (waited++ < REAL_GRACE / 5) {
          await new Promise<void>((resolve) => afterDelay(5, resolve));
        } else throw this.#waitsForEver();
      } catch (error) {
        this.fail(error);
      }
    }
    outcome.unhealed = Math.max(0, this.#faults.busyUntil - this.#time.now);
    this.end();
    return outcome;
  }

  #pass(call: string, milliseconds: number, ended: Set<Connection> | undefined): Promise<void> {
    checkValue(call, 'the time', milliseconds, A_DURATION);
    if (this.#passing) throw mistakeIn(call, 'time is passing already. Await the call before it.');
    const until = this.#time.now + Math.ceil(milliseconds);
    return new Promise((resolve) => (this.#passing = { until, ended, resolve }));
  }

  /** Does the one next thing. Returns whether there was any. */
  #advance(): boolean {
    const { steps } = this.#installation;
    const time = this.#time;
    const passing = this.#passing;
    if (steps.reading > 0) return true;
    this.#count();

    const link = steps.peek();
    if (link) {
      const connection = this.#connectionOf(link);
      const failed =
        connection &&
        (this.#faults.meetOutage(connection) || (passing?.ended && this.#reach(connection)));
      if (!failed) steps.runNext((error) => this.fail(error));
    } else if (!passing) {
      if (time.nextTimer > this.#awaitingSince + MAX_AWAIT) return false;
      if (++this.#awaitedTimers > MAX_AWAITED_TIMERS) throw this.#waitsForEver();
      time.runNextTimer();
    } else if (time.nextTimer <= passing.until) {
      time.runNextTimer();
    } else {
      time.moveTo(passing.until);
      for (const connection of passing.ended ? this.#outcome.connections : []) {
        if (passing.ended!.has(connection)) continue;
        passing.ended!.add(connection);
        if (this.#reach(connection)) return true;
      }
      [this.#passing, this.#awaitingSince, this.#awaitedTimers] = [undefined, time.now, 0];
      passing.resolve();
    }
    return true;
  }

  #count(): void {
    this.#syncInstant();
    if (++this.#atThisInstant <= MAX_AT_ONE_TIME) return;
    throw mistake(
      `the scenario loops without time passing: ${MAX_AT_ONE_TIME} steps at one instant. ` +
        'A script and the application seem to answer each other for ever.',
    );
  }

  #syncInstant(): void {
    if (this.#instant === this.#time.now) return;
    this.#instant = this.#time.now;
    this.#atThisInstant = 0;
    this.#turns.clear();
  }

  #connectionOf(link: Link): Connection | undefined {
    return this.#outcome.connections[this.#numberOf(link) - 1];
  }

  /** 0 for a link that is no connection's. */
  #numberOf(link: Link): number {
    const { connections } = this.#outcome;
    const numbers = this.#numbers;
    while (numbers.size < connections.length) {
      numbers.set(connections[numbers.size]!.link, numbers.size + 1);
    }
    return numbers.get(link) ?? 0;
  }

  /** Comes to a point. Returns whether the schedule has a fault there. */
  #reach(connection: Connection): boolean {
    const faults = this.#faults;
    if (!faults.isLive(connection)) return false;
    this.#syncInstant();
    const [number, time] = [this.#numberOf(connection.link), this.#time.now];
    const turn = (this.#turns.get(connection) ?? 0) + 1;
    this.#turns.set(connection, turn);
    const entry = connection.transcript.length;
    // Not the messages themselves, which may hold ids that differ from run to run.
    for (const part of [number, time, turn, entry]) {
      this.#history = (Math.imul(this.#history, 31) + part) | 0;
    }
    const history = this.#history;

    const { applied, points } = this.#outcome;
    const fault = this.#schedule[applied.length];
    if (!fault) {
      const kinds = this.#settings.kinds.filter((kind) => faults.fits(kind, connection));
      points.push({ connection: number, time, turn, kinds, history });
      return false;
    }
    const isHere = fault.connection === number && fault.time === time && fault.turn === turn;
    if (!isHere || !faults.fits(fault.kind, connection)) return false;
    applied.push({ fault, connection, entry, history });
    faults.apply(fault.kind, connection);
    return true;
  }

  #waitsForEver(): Error {
    return mistake(
      'the scenario waits for ever: it awaits something that no step and no timer brings. ' +
        `Let time pass with network.heal(), and then assert.${this.#installation.waits.explain()}`,
    );
  }
}
