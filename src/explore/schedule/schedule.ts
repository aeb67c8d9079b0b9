// A schedule lists what one run does differently from the run with no fault: which fault happens at
// which point, and where a `runUpTo()` returns early. This folder has the types (here), the text that
// users store (schedule-text.ts), and the cursor with which a run follows a schedule (cursor.ts).
import type { Kind } from '../faults/kinds.js';
import type { Series, SubjectType } from '../faults/subjects.js';
import type { Variant } from '../faults/variants.js';

/** An instant in a run at which a fault can happen, or at which a `runUpTo()` can return early. */
export interface Point {
  /** What a fault here would strike, or `'return'` for a call of `runUpTo()`. */
  readonly subjectType: SubjectType | 'return';
  /** Which subject of that type, in the order of their creation. Counted from 1. */
  readonly subjectNumber: number;
  /** Which instance of a server, counted from 1. Every other subject has 1. */
  readonly instance: number;
  readonly series: Series;
  /** Virtual milliseconds since the run began. */
  readonly time: number;
  /** Which of that subject's points in that series at that time, counted from 1. */
  readonly turn: number;
  /**
   * Points that were added after the first release must not renumber the turns of stored schedules.
   * Such a point shares the turn before it, and is counted here from 1. Every other point has 0.
   */
  readonly extra: number;
}

/** What a run can do at a point: cause a fault in one variant or, with no kind, return early. */
export interface Action {
  readonly kind: Kind | undefined;
  readonly variant: Variant;
}

/** An action that a search may try. The ranking counts its tries by these numbers. */
export interface NumberedAction extends Action {
  /** Differs for each variant of each kind. Counted from 1, and 0 for an early return. */
  readonly number: number;
  /** The same for all variants of one kind. Counted from 1, and 0 for an early return. */
  readonly kindNumber: number;
}

/** One entry of a schedule: an action at a point. */
export interface Choice extends Point, Action {}

export type Schedule = readonly Choice[];

export const EARLY_RETURN: NumberedAction = {
  kind: undefined,
  variant: undefined,
  number: 0,
  kindNumber: 0,
};

/** An early return does not count as a fault. */
export function countFaults(actions: readonly Action[]): number {
  return actions.filter(({ kind }) => kind).length;
}

export function toChoice(point: Point, { kind, variant }: Action): Choice {
  const { subjectType, subjectNumber, instance, series, time, turn, extra } = point;
  return { subjectType, subjectNumber, instance, series, time, turn, extra, kind, variant };
}

export function isSameSubject(a: Point, b: Point): boolean {
  return (
    a.subjectType === b.subjectType &&
    a.subjectNumber === b.subjectNumber &&
    a.instance === b.instance
  );
}

export function isSamePoint(a: Point, b: Point): boolean {
  return (
    isSameSubject(a, b) &&
    a.series === b.series &&
    a.time === b.time &&
    a.turn === b.turn &&
    a.extra === b.extra
  );
}
