// This folder decides which schedules are run. The search first runs the scenario with no fault: the
// baseline. Every run that passes shows points at which one more fault could happen, and each of those
// is a candidate for a later run.
//
// frontier.ts holds the candidates, and tally.ts counts them. If all can be run, order.ts has their order.
// If not, shares.ts divides the runs among single faults, pairs and early returns, and ranking.ts picks
// the candidate that adds most to the goals in goals.ts, which speak of the traits in traits.ts.
//
// shrinker.ts makes a failure smaller, and healing.ts tells whether more time would have mended it.
// replay.ts runs one stored schedule in place of a search.
import { notRepeatingError, scenarioFailedError } from '../report/errors.js';
import { warnOfLimit, warnOfUntriedFaults, type Progress } from '../report/warnings.js';
import type { Outcome } from '../run/plan.js';
import type { Runner } from '../run/runner.js';
import type { BranchPoint } from '../schedule/cursor.js';
import { countFaults } from '../schedule/schedule.js';
import { Frontier } from './frontier.js';
import { measureSlowRecovery } from './healing.js';
import { inOrder, scheduleOf, spreadOut, type Candidate } from './order.js';
import { preferDrops, shrink } from './shrinker.js';

/** A smaller failure is sought for at least so many runs, or as many as have been made. */
const MIN_SHRINKING_RUNS = 100;

/**
 * Tries the schedules by their number of faults, so that the first to fail is a smallest one. Where a
 * limit is in reach, it tries the likeliest first instead, and shrinks the failure that it finds.
 */
export class Search {
  readonly #runner: Runner;
  readonly #frontier: Frontier;

  constructor(runner: Runner) {
    this.#runner = runner;
    this.#frontier = new Frontier(runner);
  }

  get progress(): Progress {
    return { ...this.#frontier.progress, hasFailedRun: this.#runner.hasFailedRun };
  }

  /** Throws for the smallest failure. Otherwise returns whether every schedule was tried. */
  async run(): Promise<boolean> {
    const runner = this.#runner;
    await this.#runBaseline();
    const failed = (await this.#searchExhaustively()) ?? (await this.#searchByRank());
    if (failed) throw await this.#confirm(failed);

    warnOfUntriedFaults(this.#baseline, runner.context);
    const { isComplete } = this.#frontier.tally;
    if (!isComplete) warnOfLimit(runner.reachedLimit ?? 'maxRuns', runner.runs, this.progress);
    return isComplete;
  }

  get #baseline(): Outcome {
    return this.#frontier.baseline!;
  }

  async #runBaseline(): Promise<void> {
    const baseline = await this.#runner.run([]);
    if (baseline.failure) throw await this.#errorFor(await this.#runner.withFullLog(baseline));
    this.#frontier.begin(baseline);
  }

  /** Tries all schedules with no fault, then with one, and so on, while no limit is in reach. */
  async #searchExhaustively(): Promise<Outcome | undefined> {
    const { runUpToCalls } = this.#baseline;
    for (let faults = 0; this.#frontier.canExhaust(faults); faults++) {
      // The candidates with no fault are early returns, which use up the first `runUpTo()`.
      const leadsToReturns = faults > 0 ? runUpToCalls > 0 : runUpToCalls > 1;
      const failed = await this.#tryAll(this.#frontier.takeAll(faults), leadsToReturns);
      if (failed) return failed;
    }
    return undefined;
  }

  /**
   * Follows each run at once with those that return early from it, and returns the first that fails.
   * Such followers make each candidate slow, so with `leadsToReturns` the candidates are spread out.
   */
  async #tryAll(
    points: readonly BranchPoint[],
    leadsToReturns: boolean,
  ): Promise<Outcome | undefined> {
    for (const candidate of leadsToReturns ? spreadOut(points) : inOrder(points)) {
      if (this.#runner.reachedLimit) break;
      const outcome = await this.#try(candidate);
      if (!outcome) continue;
      if (outcome.failure) return outcome;
      const { faultPoints, returnPoints } = outcome.cursor;
      this.#frontier.addPassedRun(outcome, faultPoints, []);
      if (returnPoints.length === 0) continue;
      this.#frontier.tally.countKnown(returnPoints);
      const hasLaterCall = returnPoints[0]!.subjectNumber < this.#baseline.runUpToCalls;
      const failed = await this.#tryAll(returnPoints, hasLaterCall);
      if (failed) return failed;
    }
    return undefined;
  }

  /** Tries what is left, the likeliest first. A failure that is found so may not be a smallest one. */
  async #searchByRank(): Promise<Outcome | undefined> {
    const failed = await this.#tryLikeliest(Infinity);
    if (!failed) return undefined;
    const smallest = await shrink(this.#runner, failed, (failing) => {
      this.#frontier.narrowBelow(failing);
      return this.#tryLikeliest(this.#runsForShrinking);
    });
    return preferDrops(this.#runner, smallest);
  }

  /** A failure that has been found must not wait for a search that could not finish anyway. */
  get #runsForShrinking(): number {
    const { context, runs } = this.#runner;
    const canFinish = context.settings.maxTime === Infinity && this.#frontier.canFinish;
    return canFinish ? Infinity : Math.max(MIN_SHRINKING_RUNS, runs);
  }

  async #tryLikeliest(maxRuns: number): Promise<Outcome | undefined> {
    for (let turn = 1; turn <= maxRuns && !this.#runner.reachedLimit; turn++) {
      const candidate = this.#frontier.takeLikeliest();
      if (!candidate) break;
      const outcome = await this.#try(candidate);
      if (!outcome) continue;
      if (outcome.failure) return outcome;
      this.#frontier.addPassedRun(outcome, outcome.cursor.faultPoints, outcome.cursor.returnPoints);
    }
    return undefined;
  }

  /** Runs one candidate. Returns nothing if it was for a random number or a timer that no longer comes. */
  async #try(candidate: Candidate): Promise<Outcome | undefined> {
    const { point } = candidate;
    const schedule = scheduleOf(candidate);
    const canBranch =
      countFaults(schedule) < this.#frontier.maxFaults || this.#baseline.runUpToCalls > 0;
    const outcome = await this.#runner.run(schedule, canBranch ? 'points' : 'verdict');
    const fingerprint = outcome.cursor.appliedFingerprints[point.prefix.length];
    if (fingerprint === point.fingerprint) return outcome;
    // A library may draw a number or set a timer as it loads, and so in the first run only.
    const mayBeGone =
      point.subjectType === 'random' || (point.series === 'timer' && !outcome.cursor.allApplied);
    if (!mayBeGone) throw notRepeatingError(outcome);
    this.#frontier.tally.countPassed(schedule);
    return undefined;
  }

  /** Returns the error to throw. A schedule is blamed only if the run fails with it, and not without. */
  async #confirm(failed: Outcome): Promise<Error> {
    const again = await this.#runner.run(failed.cursor.schedule, 'report');
    if (!again.failure || !again.cursor.allApplied) return notRepeatingError(failed);
    const faultless = await this.#runner.run([]);
    if (faultless.failure || faultless.cursor.fingerprint !== this.#baseline.cursor.fingerprint) {
      return notRepeatingError(faultless);
    }
    return this.#errorFor(again);
  }

  async #errorFor(failed: Outcome): Promise<Error> {
    const slowRecovery = await measureSlowRecovery(this.#runner, failed);
    return scenarioFailedError(failed, { slowRecovery });
  }
}
