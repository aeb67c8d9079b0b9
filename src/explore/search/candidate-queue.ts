import type { BranchPoint } from '../schedule/cursor.js';
import type { NumberedAction } from '../schedule/schedule.js';
import { MaxHeap } from './max-heap.js';
import type { Candidate } from './order.js';
import type { RankedPoint, Ranking } from './ranking.js';

/** A queue is halved when it holds this many candidates for each run that is left... */
const MAX_CANDIDATES_PER_RUN = 2.5;
/** ...and this many points, so that a short search still has plenty to choose from. */
const MIN_POINTS_TO_HALVE = 10_000;

/** A point, with the actions that are still to be tried there. */
interface Entry {
  readonly ranked: RankedPoint;
  /** Counts the entries in the order in which they were added. */
  readonly serial: number;
  actions: readonly NumberedAction[];
  /** The best action and its worth, when the entry was last looked at. The worth may have fallen since. */
  bestAction: NumberedAction;
  worth: number;
}

/** Schedules of one shape, such as "a fault and then an early return", that wait to be run. */
export class CandidateQueue {
  readonly #ranking: Ranking;
  readonly #entries = new MaxHeap<Entry>();
  #candidateCount = 0;
  #addedCount = 0;

  constructor(ranking: Ranking) {
    this.#ranking = ranking;
  }

  /** How many candidates are waiting. */
  get size(): number {
    return this.#candidateCount;
  }

  add(ranked: RankedPoint, runsLeft: number): void {
    const { actions } = ranked.point;
    const entry = {
      ranked,
      serial: this.#addedCount++,
      actions,
      bestAction: actions[0]!,
      worth: 0,
    };
    this.#reassess(entry);
    this.#entries.push(entry);
    this.#candidateCount += actions.length;
    const hasTooMany = this.#candidateCount >= MAX_CANDIDATES_PER_RUN * runsLeft;
    if (hasTooMany && this.#entries.size >= MIN_POINTS_TO_HALVE) this.#halve();
  }

  /** Empties the queue, and returns its points in the order in which they were added. */
  takeAll(): BranchPoint[] {
    this.#candidateCount = 0;
    const entries = this.#entries.takeAll().sort((a, b) => a.serial - b.serial);
    return entries.map(({ ranked, actions }) => ({ ...ranked.point, actions }));
  }

  /**
   * Takes the candidate that is worth most, or the best after a look at `maxLooks` entries.
   * The queue must not be empty.
   */
  takeBest(maxLooks: number): { candidate: Candidate; isRepetition: boolean } {
    const entries = this.#entries;
    let best = this.#reassess(entries.pop());
    // Worth only falls, so an entry whose last known worth is below the best needs no look.
    for (
      let looks = 1;
      looks < maxLooks && entries.top && entries.top.worth > best.worth;
      looks++
    ) {
      const entry = this.#reassess(entries.pop());
      const isBetter = entry.worth > best.worth;
      entries.push(isBetter ? best : entry);
      if (isBetter) best = entry;
    }
    const { ranked, bestAction: action } = best;
    const isFirst = this.#ranking.countTry(ranked, action);
    this.#candidateCount--;
    best.actions = best.actions.filter((each) => each !== action);
    if (best.actions.length > 0) entries.push(this.#reassess(best));
    return { candidate: { point: ranked.point, action }, isRepetition: !isFirst };
  }

  /** Looks at every entry again, as is needed when the ranking has changed its preferences. */
  reassessAll(): void {
    for (const entry of this.#entries.takeAll()) this.#entries.push(this.#reassess(entry));
  }

  #reassess(entry: Entry): Entry {
    entry.worth = 0;
    for (const action of entry.actions) {
      const worth = this.#ranking.worthOf(entry.ranked, action);
      if (worth <= entry.worth) continue;
      entry.worth = worth;
      entry.bestAction = action;
    }
    return entry;
  }

  /** Forgets the worse half of the candidates, so that memory does not grow with what can never be run. */
  #halve(): void {
    const entries = this.#entries.takeAll().sort((a, b) => b.worth - a.worth);
    const half = this.#candidateCount / 2;
    this.#candidateCount = 0;
    for (const entry of entries) {
      if (this.#candidateCount >= half) break;
      this.#entries.push(entry);
      this.#candidateCount += entry.actions.length;
    }
  }
}
