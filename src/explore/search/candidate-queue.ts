import type { BranchPoint } from '../schedule/cursor.js';
import type { NumberedAction } from '../schedule/schedule.js';
import { evenFraction, type Candidate } from './order.js';

/** A queue is thinned out when it holds this many candidates for each run that is left, and some more. */
const MAX_CANDIDATES_PER_RUN = 2.5;
const SPARE_CANDIDATES = 100;
/** The shares of the most promising entries, and of the others, that survive a thinning. */
const KEPT_OF_PROMISING = 0.7;
const KEPT_OF_OTHERS = 0.4;

/** A point, with the actions that are still to be tried there. */
export interface QueueEntry {
  readonly point: BranchPoint;
  actions: readonly NumberedAction[];
  /** Multiplies the cost of each action: 1 for the most promising points, and more for the others. */
  readonly weight: number;
  /** The ranking sets this when it first looks at the entry. */
  tries: TryCounts | undefined;
  /** The least cost at the ranking's last look. Costs only grow, so most entries need no second look. */
  minCost: number;
}

/** How often actions have been tried at points like one entry's. Entries that are alike share the lists. */
export interface TryCounts {
  /** After the same kinds of earlier faults, by `kindNumber`. */
  readonly ofKind: number[];
  /** After the same kinds of earlier faults, by `number`. */
  readonly ofVariant: number[];
  /** In the same situation, by `kindNumber`. */
  readonly inSituation: number[];
  /** In the same situation and after the same kinds of earlier faults, by `kindNumber`. */
  readonly inSituationAfterSameFaults: number[];
}

/** The schedules with one number of faults that wait to be run. */
export class CandidateQueue {
  /** How many such schedules are known, including those that have been run or thinned out. */
  total = 0;
  passed = 0;
  entries: QueueEntry[] = [];
  #queuedCandidates = 0;

  /** How many known schedules have not passed. */
  get remaining(): number {
    return this.total - this.passed;
  }

  add(point: BranchPoint, weight: number, runsLeft: number): void {
    this.total += point.actions.length;
    this.#queuedCandidates += point.actions.length;
    this.entries.push({ point, actions: point.actions, weight, tries: undefined, minCost: 0 });
    if (this.#queuedCandidates >= MAX_CANDIDATES_PER_RUN * runsLeft + SPARE_CANDIDATES) {
      this.#thinOut();
    }
  }

  /** Counts schedules that are run at once, and so never wait here. */
  countUnqueued(count: number): void {
    this.total += count;
  }

  countPassed(): void {
    this.passed++;
  }

  takeAll(): BranchPoint[] {
    this.#queuedCandidates = 0;
    return this.entries.splice(0).map(({ point, actions }) => ({ ...point, actions }));
  }

  /** Takes one action out of the entry at that index. */
  take(index: number, action: NumberedAction): Candidate {
    const entry = this.entries[index]!;
    entry.actions = entry.actions.filter((each) => each !== action);
    if (entry.actions.length === 0) this.entries.splice(index, 1);
    this.#queuedCandidates--;
    return { point: entry.point, action };
  }

  /** Forgets about half of the entries, so that memory does not grow with what can never be run. */
  #thinOut(): void {
    this.entries = this.entries.filter(
      ({ weight }, index) =>
        evenFraction(index) < (weight > 1 ? KEPT_OF_OTHERS : KEPT_OF_PROMISING),
    );
    this.#queuedCandidates = this.entries.reduce((sum, { actions }) => sum + actions.length, 0);
  }
}
