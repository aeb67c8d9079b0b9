// Where a further choice is most likely to matter, given the choices that a run has had.
import type { FaultKind } from '../faults/kinds.js';
import type { Outcome } from '../run/plan.js';
import type { BranchPoint } from '../schedule/cursor.js';
import type { Traits } from './traits.js';

/** Multiplies the worth of the actions at a point. */
export interface Relevance {
  /** For the kinds that end a connection. */
  readonly ofEnding: number;
  readonly ofOthers: number;
}

const evenly = (factor: number): Relevance => ({ ofEnding: factor, ofOthers: factor });

/** An earlier choice has made the application do something that the run with no fault never does. */
const NEW_BEHAVIOUR = /* @__PURE__ */ evenly(1.4);
export const RELEVANT = /* @__PURE__ */ evenly(1);
const MAYBE_RELATED = /* @__PURE__ */ evenly(0.7);
const UNRELATED = /* @__PURE__ */ evenly(0.4);
/** An earlier fault is still in force, and will show when the client has to connect again. */
const NEEDS_RECONNECT: Relevance = { ofEnding: 1, ofOthers: 0.4 };

/** These kinds end nothing by themselves, but change how the application meets any later fault. */
const LASTING_KINDS: readonly FaultKind[] = ['skew', 'hidden'];

/** So many points after a choice are its direct aftermath. */
const AFTERMATH_POINTS = 12;

/** Judges the points of one run that has had at least one choice. */
export class RelevanceJudge {
  readonly #baselineSorts: ReadonlySet<number>;
  readonly #hasLastingFault: boolean;
  /** A client that connects again has state to restore, while one that only tries again has none. */
  readonly #hasLostWorkingSocket: boolean;

  constructor({ cursor, channels }: Outcome, baselineSorts: ReadonlySet<number>) {
    this.#baselineSorts = baselineSorts;
    this.#hasLastingFault = cursor.schedule.some(
      ({ kind }) => kind && LASTING_KINDS.includes(kind.name),
    );
    this.#hasLostWorkingSocket = channels.some(
      ({ type, isClosed, history }) =>
        type === 'connection' &&
        isClosed &&
        history.entries.some((entry) => entry.type === 'received'),
    );
  }

  /** `index` is the point's place among those that follow the run's last choice. */
  judge({ subjectType, situation, prefix }: BranchPoint, traits: Traits, index: number): Relevance {
    const isNewSort = !this.#baselineSorts.has(situation.sort);
    const isAftermath = index < AFTERMATH_POINTS;
    if (subjectType !== 'connection' && subjectType !== 'dependency') {
      const isRelated = isNewSort || traits.isNewChannel || isAftermath;
      return isRelated ? MAYBE_RELATED : UNRELATED;
    }
    if (traits.isNewChannel) {
      if (isNewSort) return NEW_BEHAVIOUR;
      return this.#hasLostWorkingSocket ? RELEVANT : MAYBE_RELATED;
    }
    if (subjectType === 'dependency') {
      if (isNewSort) return NEW_BEHAVIOUR;
      return isAftermath && !this.#hasLastingFault ? MAYBE_RELATED : UNRELATED;
    }
    if (this.#hasLastingFault || traits.isCallHeld) return NEEDS_RECONNECT;
    const followsUserAction = isAftermath && prefix.at(-1)!.subjectType === 'return';
    return isNewSort || followsUserAction ? MAYBE_RELATED : UNRELATED;
  }
}
