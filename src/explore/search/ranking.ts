// What a candidate is worth when not all can be run. No clock is read, so every machine has one order.
import type { Kind } from '../faults/kinds.js';
import type { Outcome } from '../run/plan.js';
import type { BranchPoint } from '../schedule/cursor.js';
import { addToHash, hashOf } from '../schedule/hash.js';
import type { NumberedAction, Schedule } from '../schedule/schedule.js';
import { EFFECTS, FIRST_GOALS, LATER_GOALS, type Goal } from './goals.js';
import { evenFraction } from './order.js';
import { RelevanceJudge, RELEVANT, type Relevance } from './relevance.js';
import { TraitReader, type Traits } from './traits.js';

/** Tries are counted in a table of this size, by hash, so that memory does not grow with the search. */
const TABLE_SIZE = 2 ** 17;

const EFFECT_NUMBERS = { ending: -1, restart: -2, sleep: -3 };

// These multiply the worth of a candidate.
/** The run has had a point just like it, as with each heartbeat but the first. */
const REPEATED_POINT_FACTOR = 0.7;
/** Breaks ties, so that equal points are taken from all over the scenario and not from its start. */
const MAX_TIE_BREAK = 0.01;
/** Only a `delay` makes things happen in another order, and a race needs its exact point. */
const DELAY_FACTOR = 1.2;
/** While a failure is being shrunk, for a kind that had no part in it. */
const UNSUSPECTED_FACTOR = 0.001;

/** A point as the ranking sees it. */
export interface RankedPoint {
  readonly point: BranchPoint;
  readonly factor: number;
  readonly relevance: Relevance;
  /** For each goal, where the table counts the tries at points like this one. */
  readonly slots: readonly number[];
}

/** Counts what has been tried. The worth of a candidate falls with every try of one like it, and never rises. */
export class Ranking {
  readonly #tries = new Uint32Array(TABLE_SIZE);
  readonly #baseline: Outcome;
  readonly #baselineSorts: ReadonlySet<number>;
  readonly #delayMs: number;
  /** While a failure is being shrunk, the kinds in its schedule. */
  #suspectedKinds: readonly (Kind | undefined)[] | undefined;
  #pointCount = 0;

  /** `delayMs` is the option `delay`. */
  constructor(baseline: Outcome, delayMs: number) {
    const { faultPoints, returnPoints } = baseline.cursor;
    this.#baseline = baseline;
    this.#baselineSorts = new Set(
      [...faultPoints, ...returnPoints].map(({ situation }) => situation.sort),
    );
    this.#delayMs = delayMs;
  }

  /** Takes some points of a run, in their order. Tries are counted apart for each `queueNumber`. */
  rank(outcome: Outcome, points: readonly BranchPoint[], queueNumber: number): RankedPoint[] {
    const reader = new TraitReader(outcome, this.#baseline, this.#delayMs);
    const judge =
      outcome === this.#baseline ? undefined : new RelevanceJudge(outcome, this.#baselineSorts);
    const seed = hashOf(queueNumber);
    const seen = new Set<number>();
    return points.map((point, index) => {
      const traits = reader.read(point);
      const key = hashOf(traits.detail, traits.subject, traits.stage, traits.occurrence);
      const tieBreak = 1 + MAX_TIE_BREAK * evenFraction(this.#pointCount++);
      const factor = seen.has(key) ? tieBreak * REPEATED_POINT_FACTOR : tieBreak;
      seen.add(key);
      const slots = goalsFor(point).map((goal, number) =>
        slotOf(goal, traits, addToHash(seed, number)),
      );
      return { point, factor, relevance: judge?.judge(point, traits, index) ?? RELEVANT, slots };
    });
  }

  worthOf({ point, factor, relevance, slots }: RankedPoint, action: NumberedAction): number {
    const goals = goalsFor(point);
    const effect = effectNumberOf(action);
    let worth = 0;
    for (let number = 0; number < goals.length; number++) {
      const goal = goals[number]!;
      const tries = this.#tries[indexOf(goal, slots[number]!, action, effect)]!;
      worth += goal.weight / ((1 + tries) * (1 + tries));
    }
    worth *= effect === EFFECT_NUMBERS.ending ? relevance.ofEnding : relevance.ofOthers;
    if (action.kind?.name === 'delay') worth *= DELAY_FACTOR;
    if (this.#suspectedKinds?.includes(action.kind) === false) worth *= UNSUSPECTED_FACTOR;
    return worth * factor;
  }

  /** Counts a try. Returns whether it is the first of its kind at that sort of point. */
  countTry({ point, slots }: RankedPoint, action: NumberedAction): boolean {
    const effect = effectNumberOf(action);
    const indexes = goalsFor(point).map((goal, number) =>
      indexOf(goal, slots[number]!, action, effect),
    );
    for (const index of indexes) this.#tries[index]!++;
    return this.#tries[indexes[0]!] === 1;
  }

  /** From now on, prefers the kinds of this failing schedule. */
  suspect(schedule: Schedule): void {
    this.#suspectedKinds = schedule.map(({ kind }) => kind);
  }
}

function goalsFor({ prefix }: BranchPoint): readonly Goal[] {
  return prefix.length === 0 ? FIRST_GOALS : LATER_GOALS;
}

function slotOf({ at }: Goal, traits: Traits, seed: number): number {
  let hash = seed;
  for (const name of at) hash = addToHash(hash, traits[name]);
  return hash & (TABLE_SIZE - 1);
}

/** Kinds that share an effect have a negative number, which no kind has. */
function effectNumberOf({ kind, kindNumber }: NumberedAction): number {
  const effect = kind && EFFECTS[kind.name];
  return effect ? EFFECT_NUMBERS[effect] : kindNumber;
}

/** The counts of the different actions follow each other in the table, from the slot on. */
function indexOf({ each }: Goal, slot: number, action: NumberedAction, effect: number): number {
  let offset = 0;
  if (each === 'variant') offset = action.number;
  else if (each === 'kind') offset = action.kindNumber;
  else if (each === 'effect') offset = effect;
  return (slot + offset) & (TABLE_SIZE - 1);
}
