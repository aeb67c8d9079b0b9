import type { Fork } from './choices.js';
import type { Choice } from './schedule.js';

/** Its multiples fall evenly between 0 and 1, however many of them are taken. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

const countIn = (forks: readonly Fork[]): number =>
  forks.reduce((sum, { kinds }) => sum + kinds.length, 0);

/** The points at which the next level's runs are to have their last fault. */
export class Frontier {
  /** How many schedules they stand for, kept or not. */
  total = 0;
  forks: Fork[] = [];
  #draws: number[] = [];
  #seen = 0;
  #kept = 0;
  #share = 1;

  /** Of many more than can be run it keeps an even sample, so that memory does not grow with them. */
  add(forks: readonly Fork[], runsLeft: number): void {
    this.total += countIn(forks);
    for (const fork of forks) {
      const draw = (this.#seen++ * GOLDEN) % 1;
      if (draw >= this.#share) continue;
      this.forks.push(fork);
      this.#draws.push(draw);
      this.#kept += fork.kinds.length;
    }
    if (this.#kept < 2.5 * runsLeft + 100) return;
    this.#share /= 2;
    this.forks = this.forks.filter((_, at) => this.#draws[at]! < this.#share);
    this.#draws = this.#draws.filter((draw) => draw < this.#share);
    this.#kept = countIn(this.forks);
  }
}

type Branch = [fork: Fork, kind: Choice['kind']];

export function* inOrder(forks: readonly Fork[]): Generator<Branch> {
  for (const fork of forks) for (const kind of fork.kinds) yield [fork, kind];
}

/** All of them too, in an order of which every beginning is spread over the whole. */
export function* spreadOut(forks: readonly Fork[]): Generator<Branch> {
  const count = forks.length;
  let stride = Math.max(1, Math.round(count * GOLDEN));
  while (count > 0 && greatestDivisor(stride, count) > 1) stride++;
  for (let round = 0, isLeft = true; isLeft; round++) {
    isLeft = false;
    for (let turn = 0; turn < count; turn++) {
      const fork = forks[(turn * stride) % count]!;
      if (round >= fork.kinds.length) continue;
      isLeft = true;
      yield [fork, fork.kinds[(turn + round) % fork.kinds.length]!];
    }
  }
}

function greatestDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestDivisor(b, a % b);
}

/** One share of the first run's branches. All that follows from a branch goes with it. */
export function shareOf(
  forks: readonly Fork[],
  { index, count }: { index: number; count: number },
): Fork[] {
  return forks.map((fork, at) => ({
    ...fork,
    kinds: fork.kinds.filter((_, kind) => (at + kind) % count === index % count),
  }));
}
