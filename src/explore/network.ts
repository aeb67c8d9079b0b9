/** How a scenario lets time pass. */
export interface Network {
  /** Time passes, and the network may fail. */
  run(milliseconds: number): Promise<void>;
  /**
   * As `run()`, and the search also tries returning early: at once, and before each step, event and
   * timer. So the lines after it are the user's action at any moment.
   */
  runUpTo(milliseconds: number): Promise<void>;
  /** Time passes with no new fault; those under way run out. */
  heal(milliseconds: number): Promise<void>;
  /** Runs `check` after each step, event and timer from now on. What it throws fails the run. */
  always(check: () => unknown): void;
}

/** It starts its servers and its client, and throws if an expectation fails. */
export type Scenario = (network: Network) => unknown;
