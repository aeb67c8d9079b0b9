// How a search under a limit shares its runs among the shapes of schedule.
import type { BranchPoint } from '../schedule/cursor.js';
import { countFaults } from '../schedule/schedule.js';

/** What the schedules of one queue have in common. */
export interface Shape {
  readonly faults: number;
  /** Where such a schedule has an early return: nowhere, as its last choice, or only before that. */
  readonly earlyReturn: 'none' | 'last' | 'earlier';
}

/** By the number of faults. Shapes that a scenario does not have leave their share to the others. */
const SHARES: readonly Record<Shape['earlyReturn'], number>[] = [
  { none: 0, last: 6, earlier: 0 },
  { none: 54, last: 14, earlier: 4 },
  { none: 26, last: 2, earlier: 2 },
];
/** Each fault beyond that table divides the share by this. */
const DIVISOR_PER_FURTHER_FAULT = 3;

/** The shape of the schedules that branch off at this point. */
export function shapeAt({ prefix, subjectType }: BranchPoint): Shape {
  const faults = countFaults(prefix);
  if (subjectType === 'return') return { faults, earlyReturn: 'last' };
  return { faults: faults + 1, earlyReturn: faults < prefix.length ? 'earlier' : 'none' };
}

export function shareOf({ faults, earlyReturn }: Shape): number {
  const row = Math.min(faults, SHARES.length - 1);
  return SHARES[row]![earlyReturn] / DIVISOR_PER_FURTHER_FAULT ** (faults - row);
}
