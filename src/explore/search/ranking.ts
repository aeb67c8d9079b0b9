// Which candidate to run next when not all can be run. No clock is read, so every machine has one order.
import type { Kind } from '../faults/kinds.js';
import { hashText } from '../run/coverage.js';
import type { Outcome } from '../run/plan.js';
import type { BranchPoint } from '../schedule/cursor.js';
import { addToHash } from '../schedule/hash.js';
import type { NumberedAction, Schedule } from '../schedule/schedule.js';
import { nextSeed } from '../simulation/randomness.js';
import type { CandidateQueue, QueueEntry, TryCounts } from './candidate-queue.js';
import { evenFraction, type Candidate } from './order.js';

/** Each pick looks at so many entries of the queue, and takes the cheapest action among them. */
const SAMPLE_SIZE = 48;

/** A client is taken to be recovering for so many points after a fault. */
const RECOVERY_POINTS = 40;

/** Multiplies the cost of the points of a run that has shown nothing new. */
const NOTHING_NEW_FACTOR = 3;
/** Multiplies the cost of a point that is no part of the recovery from the last fault. */
const OUTSIDE_RECOVERY_FACTOR = 3;
/** Multiplies the cost of a kind that had no part in the failure that is being shrunk. */
const UNSUSPECTED_FACTOR = 1000;

const BASE_COST = 2;
const COST_PER_TRY_IN_SITUATION = 6;
const COST_PER_TRY_IN_SITUATION_AFTER_SAME_FAULTS = 40;

/** Gives the weight of a run's point, from the point and its index among the run's points. */
export type PointWeigher = (point: BranchPoint, index: number) => number;

/** Gives each candidate a cost, which grows with every try of one like it, and picks a cheap one. */
export class Ranking {
  readonly #seenTransitions = new Set<number>();
  readonly #countsByKey = new Map<number, number[]>();
  readonly #actionCount: number;
  /** While a failure is being shrunk, the kinds in its schedule. */
  #suspectedKinds: readonly (Kind | undefined)[] = [];
  #pickCount = 0;
  #seed = 1;

  /** `faultCount` is how many faults are enabled. The early return is one more action. */
  constructor(faultCount: number) {
    this.#actionCount = faultCount + 1;
  }

  /** Learns what a run has shown, and returns how promising each of its points is. */
  learnFrom({ transitions, cursor, channels, log }: Outcome): PointWeigher {
    const seenBefore = this.#seenTransitions.size;
    for (const transition of transitions) this.#seenTransitions.add(transition);
    if (cursor.schedule.length === 0) return () => 1;

    const runWeight = this.#seenTransitions.size > seenBefore ? 1 : NOTHING_NEW_FACTOR;
    const lastChoiceOrder = log.appliedChoices.at(-1)?.stamp.order ?? 0;
    const isOnOlderChannel = ({ subjectType, subjectNumber }: BranchPoint): boolean =>
      subjectType === 'connection' &&
      channels[subjectNumber - 1]!.history.stampOf(0).order < lastChoiceOrder;
    return (point, index) => {
      const isInRecovery = index < RECOVERY_POINTS && !isOnOlderChannel(point);
      return isInRecovery ? runWeight : runWeight * OUTSIDE_RECOVERY_FACTOR;
    };
  }

  /** From now on, prefers the kinds of this failing schedule. */
  suspect(schedule: Schedule): void {
    this.#suspectedKinds = schedule.map(({ kind }) => kind);
  }

  /** Takes the cheapest candidate of a sample out of the queue, which must not be empty. */
  takeBest(queue: CandidateQueue): Candidate {
    const { entries } = queue;
    let best = { cost: Infinity, index: 0, action: entries[0]!.actions[0]! };
    for (const index of this.#sampleIndexes(entries.length)) {
      const entry = entries[index]!;
      if (entry.minCost >= best.cost) continue;
      const { cost, action } = this.#cheapestActionOf(entry);
      if (cost < best.cost) best = { cost, index, action };
    }
    countTry(best.action, entries[best.index]!.tries!);
    return queue.take(best.index, best.action);
  }

  /** The first of equal candidates wins, so the first indexes are spread evenly over the scenario. */
  #sampleIndexes(length: number): number[] {
    const first = Math.floor(evenFraction(this.#pickCount) * length);
    this.#pickCount++;
    const indexes = [first];
    for (let turn = 1; turn < Math.min(SAMPLE_SIZE, length); turn++) {
      const offset = length > SAMPLE_SIZE ? this.#nextRandom() : turn;
      indexes.push((first + offset) % length);
    }
    return indexes;
  }

  #nextRandom(): number {
    this.#seed = nextSeed(this.#seed);
    return this.#seed;
  }

  /** Also brings the entry's `minCost` up to date. */
  #cheapestActionOf(entry: QueueEntry): { cost: number; action: NumberedAction } {
    const tries = (entry.tries ??= this.#tryCountsFor(entry.point));
    const suspects = this.#suspectedKinds;
    let cheapest = { cost: Infinity, action: entry.actions[0]! };
    entry.minCost = Infinity;
    for (const action of entry.actions) {
      let cost = entry.weight * costOf(action, tries);
      entry.minCost = Math.min(entry.minCost, cost);
      if (suspects.length > 0 && !suspects.includes(action.kind)) cost *= UNSUSPECTED_FACTOR;
      if (cost < cheapest.cost) cheapest = { cost, action };
    }
    return cheapest;
  }

  #tryCountsFor({ prefix, situation }: BranchPoint): TryCounts {
    const earlierKinds = prefix.reduce(
      (hash, { kind }) => hashText(kind?.name ?? 'return', hash),
      0,
    );
    return {
      ofKind: this.#countsFor(earlierKinds, 1),
      ofVariant: this.#countsFor(earlierKinds, 2),
      inSituation: this.#countsFor(addToHash(situation, prefix.length), 3),
      inSituationAfterSameFaults: this.#countsFor(addToHash(situation, earlierKinds), 4),
    };
  }

  /** `listNumber` keeps the four lists of `TryCounts` apart where their hashes are equal. */
  #countsFor(hash: number, listNumber: number): number[] {
    const key = addToHash(hash, listNumber);
    let counts = this.#countsByKey.get(key);
    if (!counts) {
      counts = new Array<number>(this.#actionCount).fill(0);
      this.#countsByKey.set(key, counts);
    }
    return counts;
  }
}

/** Each earlier try adds to the cost, and adds more the more alike it was. */
function costOf({ kindNumber, number }: NumberedAction, tries: TryCounts): number {
  return (
    BASE_COST +
    tries.ofKind[kindNumber]! +
    tries.ofVariant[number]! +
    COST_PER_TRY_IN_SITUATION * tries.inSituation[kindNumber]! +
    COST_PER_TRY_IN_SITUATION_AFTER_SAME_FAULTS * tries.inSituationAfterSameFaults[kindNumber]!
  );
}

function countTry({ kindNumber, number }: NumberedAction, tries: TryCounts): void {
  tries.ofKind[kindNumber]!++;
  tries.ofVariant[number]!++;
  tries.inSituation[kindNumber]!++;
  tries.inSituationAfterSameFaults[kindNumber]!++;
}
