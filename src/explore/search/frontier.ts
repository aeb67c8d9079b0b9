import type { ScheduleCounts } from '../report/warnings.js';
import type { Outcome } from '../run/plan.js';
import type { Runner } from '../run/runner.js';
import type { BranchPoint } from '../schedule/cursor.js';
import { countFaults, type Schedule } from '../schedule/schedule.js';
import { CandidateQueue } from './candidate-queue.js';
import { shardOf, type Candidate } from './order.js';
import { Ranking } from './ranking.js';
import { shapeAt, shareOf, type Shape } from './shares.js';
import { Tally } from './tally.js';

/**
 * `maxTime` is turned into a number of runs by these two rates, and not by a clock, so that every
 * machine tries the same order. A slow machine reaches the first, and none exceeds the second.
 */
const SLOW_RUNS_PER_MS = 0.1;
const FASTEST_RUNS_PER_MS = 5;

/** If not all schedules fit, those with one number of faults are run in a row only within this part of the runs. */
const MAX_PART_IN_A_ROW = 0.25;
/** The single faults are all tried if they take at most this part of `maxRuns`. */
const MAX_PART_FOR_SINGLE_FAULTS = 0.8;

/** A schedule with several choices waits for about so many single faults, which show where to put a second. */
const SINGLE_FAULTS_FIRST = 20;
/** A queue that has run out of new things to try has this many times fewer turns. */
const REPETITION_PENALTY = 3;

/** Choosing must cost little beside a run, so a turn looks at so many entries for each point of a run... */
const LOOKS_PER_POINT = 4;
/** ...at first. The order matters less and less, so the looks are halved every so many runs. */
const RUNS_TO_HALVE_LOOKS = 300;
const MIN_LOOKS = 4;

/** The queue for one shape of schedule. */
interface Lane extends Shape {
  readonly queue: CandidateQueue;
  /** The lane with the least is next. Each turn adds to it, and adds less the greater the lane's share. */
  nextTurn: number;
}

/** The schedules that a search knows of and has not run, and the decision which of them come next. */
export class Frontier {
  /** The most faults that a schedule may have. Shrinking lowers it. */
  maxFaults: number;
  /** The run with the empty schedule, once it has been made. */
  baseline: Outcome | undefined;
  readonly tally = new Tally();
  readonly #runner: Runner;
  #ranking!: Ranking;
  readonly #lanes: Lane[] = [];
  #currentTurn = 0;

  constructor(runner: Runner) {
    this.#runner = runner;
    this.maxFaults = runner.context.settings.faults;
  }

  get progress(): ScheduleCounts {
    const hasEarlyReturns = !!this.baseline?.runUpToCalls;
    return this.tally.progress({ maxFaults: this.maxFaults, hasEarlyReturns });
  }

  /** Takes the baseline, which has passed, and queues this shard's part of its candidates. */
  begin(baseline: Outcome): void {
    const { delay, shard } = this.#runner.context.settings;
    const { faultPoints, returnPoints } = baseline.cursor;
    this.baseline = baseline;
    this.#ranking = new Ranking(baseline, delay);
    this.addPassedRun(baseline, shardOf(faultPoints, shard), shardOf(returnPoints, shard));
  }

  /** Counts a run that has passed, and queues the candidates at these points of it. */
  addPassedRun(
    outcome: Outcome,
    faultPoints: readonly BranchPoint[],
    returnPoints: readonly BranchPoint[],
  ): void {
    const { schedule } = outcome.cursor;
    this.tally.countPassed(schedule);
    this.#enqueue(outcome, returnPoints);
    if (countFaults(schedule) < this.maxFaults) this.#enqueue(outcome, faultPoints);
  }

  /** Whether all schedules with so many faults are next, and can be run in a row without starving others. */
  canExhaust(faults: number): boolean {
    const remaining = this.tally.remainingWith(faults);
    if (faults > 0 && this.tally.fewestUnfinishedFaults !== faults) return false;
    const runsLeft = this.#runsLeftAt(SLOW_RUNS_PER_MS);
    const runs = faults > 0 ? remaining * this.#runsPerSchedule : remaining;
    const { maxTime, hasAllKinds, maxRuns } = this.#runner.context.settings;
    if (this.#estimateAllRuns() <= Math.min(maxRuns, maxTime * SLOW_RUNS_PER_MS)) {
      return runs <= runsLeft;
    }
    // A search that is likely to end at a limit is ranked from its start.
    if (hasAllKinds || maxTime < Infinity) return false;
    return runs <= runsLeft * (faults === this.maxFaults ? 1 : MAX_PART_IN_A_ROW);
  }

  /** Whether the schedules that are still allowed can all be run, as far as they are known. */
  get canFinish(): boolean {
    let remaining = 0;
    for (let faults = 0; faults <= this.maxFaults; faults++) {
      remaining += this.tally.remainingWith(faults);
    }
    return remaining <= this.#runner.runsLeft;
  }

  takeAll(faults: number): BranchPoint[] {
    return this.#lanes
      .filter((lane) => lane.faults === faults)
      .flatMap(({ queue }) => queue.takeAll());
  }

  /** Takes the candidate that is likeliest to fail. */
  takeLikeliest(): Candidate | undefined {
    const lane = this.#nextLane();
    if (!lane) return undefined;
    const { candidate, isRepetition } = lane.queue.takeBest(this.#maxLooks);
    // A lane that has been empty does not make up for the turns that it has missed.
    this.#currentTurn = Math.max(this.#currentTurn, lane.nextTurn);
    lane.nextTurn = this.#currentTurn + (isRepetition ? REPETITION_PENALTY : 1) / shareOf(lane);
    return candidate;
  }

  /** From now on, gives only schedules with fewer faults than this one, and its kinds first. */
  narrowBelow(failing: Schedule): void {
    this.maxFaults = countFaults(failing) - 1;
    this.#ranking.suspect(failing);
    for (const { queue } of this.#openLanes) queue.reassessAll();
  }

  /** The points must all be fault points, or all return points. */
  #enqueue(outcome: Outcome, points: readonly BranchPoint[]): void {
    if (points.length === 0) return;
    const lane = this.#laneFor(shapeAt(points[0]!));
    const runsLeft = this.#runsLeftAt(FASTEST_RUNS_PER_MS);
    this.tally.countKnown(points);
    for (const ranked of this.#ranking.rank(outcome, points, this.#lanes.indexOf(lane))) {
      lane.queue.add(ranked, runsLeft);
    }
  }

  #laneFor(shape: Shape): Lane {
    const { faults, earlyReturn } = shape;
    const known = this.#lanes.find(
      (lane) => lane.faults === faults && lane.earlyReturn === earlyReturn,
    );
    if (known) return known;
    const hasOneChoice = faults === 0 || isSingleFault(shape);
    const nextTurn = hasOneChoice
      ? 0
      : SINGLE_FAULTS_FIRST / shareOf({ faults: 1, earlyReturn: 'none' });
    const lane = { faults, earlyReturn, queue: new CandidateQueue(this.#ranking), nextTurn };
    this.#lanes.push(lane);
    return lane;
  }

  get #openLanes(): Lane[] {
    return this.#lanes.filter(({ queue, faults }) => queue.size > 0 && faults <= this.maxFaults);
  }

  #nextLane(): Lane | undefined {
    const lanes = this.#openLanes;
    if (lanes.length === 0) return undefined;
    const singleFaults = lanes.find(isSingleFault);
    if (singleFaults && this.#mustFinishSingleFaults) return singleFaults;
    return lanes.reduce((next, lane) => (lane.nextTurn < next.nextTurn ? lane : next));
  }

  /** Whether the single faults need every run that is left, and deserve them. */
  get #mustFinishSingleFaults(): boolean {
    const { passed, total } = this.tally.singleFaults;
    const { runsLeft, context } = this.#runner;
    return (
      total - passed >= runsLeft && total <= MAX_PART_FOR_SINGLE_FAULTS * context.settings.maxRuns
    );
  }

  get #maxLooks(): number {
    const { faultPoints, returnPoints } = this.baseline!.cursor;
    const looks = LOOKS_PER_POINT * (faultPoints.length + returnPoints.length);
    return Math.max(MIN_LOOKS, looks / 2 ** (this.#runner.runs / RUNS_TO_HALVE_LOOKS));
  }

  /** A schedule is run once by itself, and once for each return point after it: half, on average. */
  get #runsPerSchedule(): number {
    return 1 + this.baseline!.cursor.returnPoints.length / 2;
  }

  /** Estimates the whole search as every combination of the baseline's single faults. */
  #estimateAllRuns(): number {
    const singleFaults = this.tally.singleFaults.total;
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

function isSingleFault({ faults, earlyReturn }: Shape): boolean {
  return faults === 1 && earlyReturn === 'none';
}
