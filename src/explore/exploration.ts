import { Disposer } from '../base/disposer.js';
import type { Global } from '../base/global.js';
import { afterDelay } from '../base/real-clock.js';
import { writeShared } from '../base/shared.js';
import { stopWithTest } from '../installation/running-test.js';
import { asAbortError, whenAborted } from '../installation/signal.js';
import { suspendInstallation } from '../installation/install.js';
import { EnabledFaults, selectionFor } from './faults/enabled-faults.js';
import type { Scenario } from './network.js';
import type { Settings } from './options.js';
import { simulationFailedError, simulationStoppedError } from './report/simulation-errors.js';
import { stoppedError, warnOfSlowSearch, type StopCause } from './report/warnings.js';
import { Advice } from './run/advice.js';
import { RunInstaller } from './run/installation.js';
import { RunAborted, Runner } from './run/runner.js';
import type { Schedule } from './schedule/schedule.js';
import { replay } from './search/replay.js';
import { Search } from './search/search.js';
import { Simulation } from './simulation/simulation.js';

/** Just under the 5 seconds that the test runners give a test. */
const SLOW_WARNING_AFTER_MS = 4500;

/** Holds the exploration that has the globals now, whichever copy of the package has begun it. */
const shared = (): { exploration?: Exploration } => writeShared<{ exploration: Exploration }>();

/** What an exploration does: a search, one run for `simulate()`, or the replay of a stored schedule. */
type Purpose = 'search' | 'simulation' | Schedule;

/** One call of `explore()` or `simulate()`. It replaces the globals from its construction until it ends or is stopped. */
export class Exploration {
  readonly #purpose: Purpose;
  readonly #simulation: Simulation;
  readonly #runner: Runner;
  readonly #search: Search;
  readonly #atEnd: Disposer;
  readonly #leaveTest: () => void;
  /** Set when it is ended from outside. */
  #stoppedError: Error | undefined;
  #hasTestEnded = false;

  /** Puts all that it changes on `atEnd`, as it goes. */
  private constructor(scenario: Scenario, settings: Settings, purpose: Purpose, atEnd: Disposer) {
    this.#purpose = purpose;
    this.#atEnd = atEnd;
    atEnd.add(suspendInstallation());
    const simulation = new Simulation((settings.install.target ?? globalThis) as Global);
    this.#simulation = simulation;
    atEnd.add(() => simulation.dispose());
    const installer = new RunInstaller(settings.install, simulation, () =>
      this.stop('install call'),
    );
    atEnd.add(() => installer.dispose());
    const schedule = typeof purpose === 'string' ? [] : purpose;
    const enabledFaults = new EnabledFaults(
      purpose === 'search' ? settings : selectionFor(schedule),
    );
    const advice = new Advice({ triesFaults: purpose === 'search' && settings.faults > 0 });
    const context = { simulation, settings, enabledFaults, installer, advice };
    this.#runner = new Runner(context, scenario);
    atEnd.add(() => this.#runner.stop());
    this.#search = new Search(this.#runner);

    // A user who gives `maxTime` has thought of the time already.
    if (settings.maxTime === Infinity && purpose !== 'simulation') {
      atEnd.add(afterDelay(SLOW_WARNING_AFTER_MS, () => warnOfSlowSearch(this.#search.progress)));
    }
    if (settings.signal) atEnd.add(whenAborted(settings.signal, () => this.stop('signal')));
    this.#leaveTest = stopWithTest((ending) => {
      this.#hasTestEnded = true;
      this.stop(ending);
    });
  }

  /** First stops an exploration that is still going on. */
  static begin(scenario: Scenario, settings: Settings, purpose: Purpose): Exploration {
    shared().exploration?.stop('other search');
    const atEnd = new Disposer();
    try {
      const exploration = new Exploration(scenario, settings, purpose, atEnd);
      shared().exploration = exploration;
      atEnd.add(() => {
        shared().exploration = undefined;
      });
      return exploration;
    } catch (error) {
      atEnd.dispose();
      throw error;
    }
  }

  get runs(): number {
    return this.#runner.runs;
  }

  /** Does what it is for, and then ends. Returns whether nothing was left out. */
  async run(): Promise<boolean> {
    try {
      if (this.#purpose === 'search') return await this.#search.run();
      if (this.#purpose === 'simulation') await this.#simulate();
      else await replay(this.#runner, this.#purpose);
      return true;
    } catch (error) {
      if (!(error instanceof RunAborted)) throw error;
      // The promise of a test that has ended stays pending. Jasmine would charge a rejection to the next spec.
      if (this.#hasTestEnded) return await new Promise(() => {});
      throw this.#stoppedError;
    } finally {
      const warnings = this.#stoppedError ? [] : this.#collectWarnings();
      this.#leaveTest();
      this.#atEnd.dispose();
      for (const warning of warnings) console.warn(warning);
    }
  }

  /** Aborts the current run, and puts back everything that was replaced. A second call does nothing. */
  stop(cause: StopCause): void {
    if (this.#stoppedError) return;
    const error =
      this.#purpose === 'simulation'
        ? simulationStoppedError(cause)
        : stoppedError(cause, this.runs, this.#search.progress);
    const { signal } = this.#runner.context.settings;
    this.#stoppedError = cause === 'signal' ? asAbortError(error, signal!) : error;
    this.#atEnd.dispose();
    // The test has probably ended, so nobody may see the rejection.
    console.warn(error.message);
  }

  async #simulate(): Promise<void> {
    const outcome = await this.#runner.run([], 'report');
    if (outcome.failure) throw simulationFailedError(outcome);
  }

  #collectWarnings(): string[] {
    const call = this.#purpose === 'simulation' ? 'simulate()' : 'explore()';
    const texts = [...this.#runner.context.advice.texts, ...this.#simulation.describeLeaks()];
    return texts.map((text) => `ws-double: ${call}: ${text}`);
  }
}
