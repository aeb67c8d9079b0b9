import type { Global } from '../base/global.js';
import { afterDelay, type Cancel } from '../base/real-clock.js';
import { EnabledFaults, selectionFor } from './faults/enabled-faults.js';
import type { Scenario } from './network.js';
import type { Settings } from './options.js';
import { abortedError, warn, warnOfSlowSearch } from './report/warnings.js';
import { suspendTestInstallation } from './run/installation.js';
import { RunAborted, Runner } from './run/runner.js';
import type { Schedule } from './schedule/schedule.js';
import { replay } from './search/replay.js';
import { Search } from './search/search.js';
import { Simulation } from './simulation/simulation.js';

/** Just under the 5 seconds that the test runners give a test. */
const SLOW_WARNING_AFTER_MS = 4500;

/** The exploration that has the globals now. */
let current: Exploration | undefined;

/** One call of `explore()`. It replaces the globals from its construction until `end()`. */
export class Exploration {
  readonly #storedSchedule: Schedule | undefined;
  readonly #restoreTestInstallation: () => void;
  readonly #simulation: Simulation;
  readonly #runner: Runner;
  readonly #search: Search;
  readonly #cancelSlowWarning: Cancel | undefined;
  #hasEnded = false;

  private constructor(scenario: Scenario, settings: Settings, storedSchedule?: Schedule) {
    this.#storedSchedule = storedSchedule;
    this.#restoreTestInstallation = suspendTestInstallation();
    const simulation = new Simulation((settings.install.target ?? globalThis) as Global);
    this.#simulation = simulation;
    const enabledFaults = new EnabledFaults(
      storedSchedule ? selectionFor(storedSchedule) : settings,
    );
    const abort = (): void => this.end();
    this.#runner = new Runner({ simulation, settings, enabledFaults, abort }, scenario);
    this.#search = new Search(this.#runner);
    // A user who gives `maxTime` has thought of the time already.
    if (settings.maxTime === Infinity) {
      const warnOfTime = (): void => warnOfSlowSearch(this.#search.progress);
      this.#cancelSlowWarning = afterDelay(SLOW_WARNING_AFTER_MS, warnOfTime);
    }
  }

  /** First ends an exploration that is still going on, as its test must have timed out. */
  static begin(scenario: Scenario, settings: Settings, storedSchedule?: Schedule): Exploration {
    current?.end();
    current = new Exploration(scenario, settings, storedSchedule);
    return current;
  }

  get runs(): number {
    return this.#runner.runs;
  }

  /** Searches, or replays the stored schedule, and then ends. Returns whether nothing was left out. */
  async run(): Promise<boolean> {
    try {
      if (!this.#storedSchedule) return await this.#search.run();
      await replay(this.#runner, this.#storedSchedule);
      return true;
    } catch (error) {
      if (!(error instanceof RunAborted)) throw error;
      const aborted = abortedError(this.runs, this.#search.progress);
      // The test has probably ended, so nobody may see the rejection.
      console.warn(aborted.message);
      throw aborted;
    } finally {
      const leaks = this.#hasEnded ? [] : this.#simulation.loop.describeLeaks();
      this.end();
      for (const leak of leaks) warn(leak);
    }
  }

  /** Aborts the current run, and puts back everything that was replaced. A second call does nothing. */
  end(): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    current = undefined;
    this.#cancelSlowWarning?.();
    this.#runner.stop();
    this.#simulation.dispose();
    this.#restoreTestInstallation();
  }
}
