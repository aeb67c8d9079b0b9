import type { Offer } from '../faults/enabled-faults.js';
import type { Fork } from '../schedule/cursor.js';

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** These fall evenly between 0 and 1, however many of them are taken. */
export const evenly = (count: number): number => count * GOLDEN - Math.floor(count * GOLDEN);

/** A place, with the faults that are still to be tried there. */
export interface Lead {
  readonly fork: Fork;
  faults: readonly Offer[];
  /** 1 for the most promising, and more for the less. */
  readonly weight: number;
  /** Set when it is first ranked. */
  tries: Tries | undefined;
  /** Its cost when it was last ranked. Costs only grow, so most leads need no second look. */
  floor: number;
}

/** How often faults were tried at places like a lead's, by the faults' numbers or their kinds'. */
export interface Tries {
  /** After the same kinds of earlier faults. */
  readonly ofKind: number[];
  readonly ofVariant: number[];
  /** In the same situation. */
  readonly there: number[];
  /** Both. */
  readonly thereAfterSame: number[];
}

export type Branch = [fork: Fork, fault: Offer];

/** The schedules with one number of faults. */
export class Backlog {
  /** How many are known, kept or not, and how many of those have been taken. */
  total = 0;
  done = 0;
  leads: Lead[] = [];
  #kept = 0;

  /** Of many more than can be run it keeps the more promising half, so that memory does not grow with them. */
  add(fork: Fork, weight: number, runsLeft: number): void {
    this.total += fork.faults.length;
    this.#kept += fork.faults.length;
    this.leads.push({ fork, faults: fork.faults, weight, tries: undefined, floor: 0 });
    if (this.#kept < 2.5 * runsLeft + 100) return;
    const isKept = (lead: Lead, at: number): boolean => evenly(at) < (lead.weight > 1 ? 0.4 : 0.7);
    this.leads = this.leads.filter(isKept);
    this.#kept = this.leads.reduce((sum, { faults }) => sum + faults.length, 0);
  }

  /** Counts schedules that are run at once, and never kept. */
  expect(count: number): void {
    this.total += count;
  }

  pass(): void {
    this.done++;
  }

  takeAll(): Fork[] {
    this.#kept = 0;
    return this.leads.splice(0).map(({ fork, faults }) => ({ ...fork, faults }));
  }

  take(at: number, fault: Offer): Branch {
    const lead = this.leads[at]!;
    lead.faults = lead.faults.filter((each) => each !== fault);
    if (lead.faults.length === 0) this.leads.splice(at, 1);
    this.#kept--;
    return [lead.fork, fault];
  }
}

export function* inOrder(forks: readonly Fork[]): Generator<Branch> {
  for (const fork of forks) for (const fault of fork.faults) yield [fork, fault];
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
      if (round >= fork.faults.length) continue;
      isLeft = true;
      yield [fork, fork.faults[(turn + round) % fork.faults.length]!];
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
  const shares = forks.map((fork, at) => ({
    ...fork,
    faults: fork.faults.filter((_, fault) => (at + fault) % count === index % count),
  }));
  return shares.filter(({ faults }) => faults.length > 0);
}
