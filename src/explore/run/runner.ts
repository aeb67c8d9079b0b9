import { afterDelay, type Cancel } from '../../base/real-clock.js';
import { MAX_DELAY } from '../../base/test-clock.js';
import type { Scenario } from '../network.js';
import type { Schedule } from '../schedule/schedule.js';
import { isSkipSignal } from '../simulation/skip-signal.js';
import type { Detail, Outcome, Plan, RunContext } from './plan.js';
import { Run } from './run.js';

/** Unwinds the search when a run has been ended from outside, as when its test has timed out. */
export class RunAborted extends Error {}

/** Runs the scenario under one schedule after another, and keeps count against the limits. */
export class Runner {
  readonly context: RunContext;
  runs = 0;
  hasFailedRun = false;
  readonly #scenario: Scenario;
  readonly #cancelTimeLimit: Cancel | undefined;
  #isOutOfTime = false;
  #isStopped = false;
  #currentRun: Run | undefined;
  #waitsForFirstSocket = true;
  /** Whether the scenario itself takes a device offline. */
  #goesOfflineByItself = false;

  constructor(context: RunContext, scenario: Scenario) {
    this.context = context;
    this.#scenario = scenario;
    const { maxTime } = context.settings;
    if (maxTime > MAX_DELAY) return;
    this.#cancelTimeLimit = afterDelay(maxTime, () => {
      this.#isOutOfTime = true;
    });
  }

  get runsLeft(): number {
    return this.context.settings.maxRuns - this.runs;
  }

  /** The option whose limit has been reached, if there is one. */
  get reachedLimit(): 'maxRuns' | 'maxTime' | undefined {
    if (this.runsLeft <= 0) return 'maxRuns';
    return this.#isOutOfTime ? 'maxTime' : undefined;
  }

  async run(
    schedule: Schedule,
    detail: Detail = 'points',
    { extraHealingMs = 0 } = {},
  ): Promise<Outcome> {
    const waitsForFirstSocket = this.#waitsForFirstSocket;
    const plan = { schedule, detail, waitsForFirstSocket, extraHealingMs };
    const goesOffline =
      this.#goesOfflineByItself || schedule.some(({ kind }) => kind?.firesOfflineEvent);
    if (this.context.simulation.hasWindow && goesOffline) {
      const { wasAborted } = await this.#createRun(plan).flushOfflineListeners();
      if (wasAborted) throw new RunAborted();
    }
    this.runs++;
    const outcome = await this.#createRun(plan).start(this.#scenario);
    if (outcome.wasAborted) throw new RunAborted();
    if (isSkipSignal(outcome.failure?.cause)) throw outcome.failure!.cause;
    if (outcome.failure) this.hasFailedRun = true;
    this.#waitsForFirstSocket = outcome.wasFirstSocketLate;
    this.#goesOfflineByItself ||= outcome.log.requestedFaults.some(
      ({ kind }) => kind === 'offline',
    );
    return outcome;
  }

  /** Repeats a failed run if its log lacks something that a report would show. */
  async withFullLog(failed: Outcome): Promise<Outcome> {
    if (!failed.log.isAbridged) return failed;
    const again = await this.run(failed.cursor.schedule, 'report');
    return again.failure && again.cursor.allApplied ? again : failed;
  }

  stop(): void {
    this.#isStopped = true;
    this.#cancelTimeLimit?.();
    this.#currentRun?.abort();
  }

  #createRun(plan: Plan): Run {
    if (this.#isStopped) throw new RunAborted();
    this.#currentRun = new Run(this.context, plan);
    return this.#currentRun;
  }
}
