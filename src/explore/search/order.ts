// The fixed orders in which a search tries all the candidates of some points.
import type { BranchPoint } from '../schedule/cursor.js';
import { toChoice, type Action, type Schedule } from '../schedule/schedule.js';

/** A schedule that has not been run: the choices that lead to a point, and one more action there. */
export interface Candidate {
  readonly point: BranchPoint;
  readonly action: Action;
}

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export function scheduleOf({ point, action }: Candidate): Schedule {
  return [...point.prefix, toChoice(point, action)];
}

/** A sequence of fractions that covers 0 to 1 evenly, however many of them are taken. */
export function evenFraction(index: number): number {
  return index * GOLDEN_RATIO - Math.floor(index * GOLDEN_RATIO);
}

/** Every candidate, from the first point to the last. */
export function* inOrder(points: readonly BranchPoint[]): Generator<Candidate> {
  for (const point of points) {
    for (const action of point.actions) yield { point, action };
  }
}

/** Every candidate, in an order that covers the whole scenario evenly wherever it is cut off. */
export function* spreadOut(points: readonly BranchPoint[]): Generator<Candidate> {
  const count = points.length;
  if (count === 0) return;
  // A stride that shares no divisor with the count visits every point once in each round.
  let stride = Math.max(1, Math.round(count * GOLDEN_RATIO));
  while (greatestCommonDivisor(stride, count) > 1) stride++;
  const rounds = points.reduce((most, { actions }) => Math.max(most, actions.length), 0);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < count; turn++) {
      const point = points[(turn * stride) % count]!;
      const { actions } = point;
      if (round < actions.length) {
        yield { point, action: actions[(turn + round) % actions.length]! };
      }
    }
  }
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** One shard's part of the first run's candidates. All that follows from a candidate goes with it. */
export function shardOf(
  points: readonly BranchPoint[],
  { index, count }: { index: number; count: number },
): BranchPoint[] {
  const parts = points.map((point, pointIndex) => ({
    ...point,
    actions: point.actions.filter(
      (_, actionIndex) => (pointIndex + actionIndex) % count === index % count,
    ),
  }));
  return parts.filter(({ actions }) => actions.length > 0);
}
