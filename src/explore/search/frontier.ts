import type { Progress } from '../report/warnings.js';
import type { Outcome } from '../run/plan.js';
import type { Runner } from '../run/runner.js';
import type { BranchPoint } from '../schedule/cursor.js';
import { countFaults, type Schedule } from '../schedule/schedule.js';
import { CandidateQueue } from './candidate-queue.js';
import type { Candidate } from './order.js';
import { Ranking } from './ranking.js';

/**
 * `maxTime` is turned into a number of runs by these two rates, and not by a clock, so that every
 * machine tries the same order. A slow machine reaches the first, and none exceeds the second.
 */
const SLOW_RUNS_PER_MS = 0.1;
const FASTEST_RUNS_PER_MS = 5;

/** Each queue passes one turn in so many on to the queues with more faults. */
const TURNS_PER_DEEPER_TURN = 3;

/** The schedules that a search knows of and has not run, and the decision which of them come next. */
export class Frontier {
  /** The most faults that a schedule may have. Shrinking lowers it. */
  maxFaults: number;
  /** The run with the empty schedule, once it has been made. */
  baseline: Outcome | undefined;
  readonly #runner: Runner;
  readonly #ranking: Ranking;
  /** Indexed by the number of faults. */
  readonly #queues = [new CandidateQueue()];

  constructor(runner: Runner) {
    this.#runner = runner;
    this.#ranking = new Ranking(runner.context.enabledFaults.count);
    this.maxFaults = runner.context.settings.faults;
    // The baseline is the one schedule that is known from the start.
    this.#queues[0]!.countUnqueued(1);
  }

  /** Whether every known schedule has passed. */
  get isComplete(): boolean {
    return this.#fewestUnfinishedFaults === undefined;
  }

  get progress(): Progress {
    const faults = this.#fewestUnfinishedFaults ?? this.#queues.length - 1;
    const { passed, total } = this.#queues[faults]!;
    const deeper = this.#queues.slice(faults + 1);
    return {
      faults,
      passed,
      total,
      isTotalLowerBound: !!this.baseline?.runUpToCalls,
      allowsMoreFaults: faults < this.maxFaults,
      passedWithMore: deeper.reduce((sum, queue) => sum + queue.passed, 0),
      remainingWithMore: deeper.reduce((sum, queue) => sum + queue.remaining, 0),
    };
  }

  /** The queue that counts schedules with as many faults as this one. */
  queueFor(schedule: Schedule): CandidateQueue {
    return this.#queues[countFaults(schedule)]!;
  }

  /** Counts a run that has passed, and queues the candidates at these points of it. */
  addPassedRun(
    outcome: Outcome,
    faultPoints: readonly BranchPoint[],
    returnPoints: readonly BranchPoint[],
  ): void {
    const faults = countFaults(outcome.cursor.schedule);
    const runsLeft = this.#runsLeftAt(FASTEST_RUNS_PER_MS);
    const weightOf = this.#ranking.learnFrom(outcome);
    const queue = this.#queues[faults]!;
    queue.countPassed();
    returnPoints.forEach((point, index) => queue.add(point, weightOf(point, index), runsLeft));
    if (faults >= this.maxFaults || faultPoints.length === 0) return;
    const nextQueue = (this.#queues[faults + 1] ??= new CandidateQueue());
    faultPoints.forEach((point, index) => nextQueue.add(point, weightOf(point, index), runsLeft));
  }

  /** Whether all schedules with so many faults are next, and can be run before a limit is reached. */
  canExhaust(faults: number): boolean {
    const queue = this.#queues[faults];
    if (!queue) return false;
    const runsLeft = this.#runsLeftAt(SLOW_RUNS_PER_MS);
    if (faults > 0) {
      const isNext = this.#fewestUnfinishedFaults === faults;
      return isNext && queue.remaining * this.#runsPerSchedule <= runsLeft;
    }
    // A search that is likely to end at a limit is ranked from its start, unless all of it fits.
    const { maxTime, hasAllKinds } = this.#runner.context.settings;
    const expectsLimit = hasAllKinds || maxTime < Infinity;
    return (expectsLimit ? this.#estimateAllRuns() : queue.remaining) <= runsLeft;
  }

  takeAll(faults: number): BranchPoint[] {
    return this.#queues[faults]!.takeAll();
  }

  /** Takes the candidate that is likeliest to fail. `turn` counts these calls from 1. */
  takeLikeliest(turn: number): Candidate | undefined {
    const queues = this.#queues.filter(
      ({ entries }, faults) => entries.length > 0 && faults <= this.maxFaults,
    );
    if (queues.length === 0) return undefined;
    // The queue with the fewest faults gets two turns in three, or all if it needs them to finish.
    const needsEveryRun = queues[0]!.remaining >= this.#runner.runsLeft;
    const deepest = needsEveryRun ? 0 : queues.length - 1;
    let depth = 0;
    while (depth < deepest && turn % TURNS_PER_DEEPER_TURN ** (depth + 1) === 0) depth++;
    return this.#ranking.takeBest(queues[depth]!);
  }

  /** From now on, gives only schedules with fewer faults than this one, and its kinds first. */
  narrowBelow(failing: Schedule): void {
    this.maxFaults = countFaults(failing) - 1;
    this.#ranking.suspect(failing);
  }

  get #fewestUnfinishedFaults(): number | undefined {
    const faults = this.#queues.findIndex(({ remaining }) => remaining > 0);
    return faults < 0 ? undefined : faults;
  }

  /** A schedule is run once by itself, and once for each return point after it: half, on average. */
  get #runsPerSchedule(): number {
    return 1 + this.baseline!.cursor.returnPoints.length / 2;
  }

  /** Estimates the whole search as every combination of the baseline's single faults. */
  #estimateAllRuns(): number {
    const singleFaults = this.#queues[1]?.total ?? 0;
    let runs = this.#runsPerSchedule;
    // No combination has more faults than there are, however many the option allows.
    const mostFaults = Math.min(this.#runner.context.settings.faults, singleFaults);
    for (let faults = 1; faults <= mostFaults; faults++) {
      runs *= singleFaults / faults;
    }
    return Math.max(runs, this.#runsPerSchedule * (1 + singleFaults));
  }

  #runsLeftAt(runsPerMs: number): number {
    return Math.min(this.#runner.runsLeft, this.#runner.context.settings.maxTime * runsPerMs);
  }
}
