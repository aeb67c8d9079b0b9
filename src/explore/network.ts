import type { DependencyOptions, Remote } from './faults/dependency.js';

/** A timer of the application's that has yet to fire. */
export interface PendingTimer {
  /** The milliseconds that it was set for. */
  readonly delay: number;
  /** Whether it is an interval. */
  readonly repeats: boolean;
  /** The line that set it. Only in the run that a failure reports. */
  readonly line?: string;
}

/** How a scenario lets time pass, and what else it can ask of a run. */
export interface Network {
  /** Time passes, and things may fail. */
  run(milliseconds: number): Promise<void>;
  /**
   * As `run()`, and the search also tries returning early: before each step, event and timer, and when
   * things have gone quiet. So the lines after it are the user's action at any moment.
   */
  runUpTo(milliseconds: number): Promise<void>;
  /** Time passes with no new fault. It is counted from the end of any `crash`, `offline`, `hidden` or `sleep`. */
  heal(milliseconds: number): Promise<void>;
  /** Runs `check` after each step, event and timer from now on. What it throws fails the run. */
  always(check: () => unknown): void;
  /**
   * A stand-in for an object or a function that production reaches over a network. Each call returns a
   * promise, and can be delayed or rejected before it runs, and again before its answer.
   *
   * @example
   * const database = network.dependency('database', new OrdersInMemory());
   * serveApp('https://example.test', () => startBackend(database));
   */
  dependency<Subject extends object>(
    name: string,
    subject: Subject,
    options?: DependencyOptions,
  ): Remote<Subject>;
  /**
   * The application's pending timers, and not a server's.
   *
   * @example
   * client.stop();
   * await network.heal(10_000);
   * expect(network.timers()).toEqual([]);
   */
  timers(): PendingTimer[];
}

/** A scenario starts its servers and its client, and throws if an expectation fails. */
export type Scenario = (network: Network) => unknown;
