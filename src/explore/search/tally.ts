import type { ScheduleCounts } from '../report/warnings.js';
import type { BranchPoint } from '../schedule/cursor.js';
import { countFaults, type Schedule } from '../schedule/schedule.js';
import { shapeAt } from './shares.js';

interface Count {
  total: number;
  passed: number;
}

/** How many schedules a search knows of, including those that it has forgotten, and how many have passed. */
export class Tally {
  /** The schedules that have one fault and no early return. */
  readonly singleFaults: Count = { total: 0, passed: 0 };
  /** Indexed by the number of faults. The baseline is the one schedule that is known from the start. */
  readonly #counts: Count[] = [{ total: 1, passed: 0 }];

  /** Whether every known schedule has passed. */
  get isComplete(): boolean {
    return this.fewestUnfinishedFaults === undefined;
  }

  get fewestUnfinishedFaults(): number | undefined {
    const faults = this.#counts.findIndex(({ total, passed }) => passed < total);
    return faults < 0 ? undefined : faults;
  }

  remainingWith(faults: number): number {
    const count = this.#counts[faults];
    return count ? count.total - count.passed : 0;
  }

  /** Counts the schedules that branch off at these points. */
  countKnown(points: readonly BranchPoint[]): void {
    for (const point of points) {
      const { faults, earlyReturn } = shapeAt(point);
      const count = (this.#counts[faults] ??= { total: 0, passed: 0 });
      count.total += point.actions.length;
      if (faults === 1 && earlyReturn === 'none') this.singleFaults.total += point.actions.length;
    }
  }

  countPassed(schedule: Schedule): void {
    const faults = countFaults(schedule);
    this.#counts[faults]!.passed++;
    if (faults === 1 && schedule.length === 1) this.singleFaults.passed++;
  }

  progress({
    maxFaults,
    hasEarlyReturns,
  }: {
    maxFaults: number;
    hasEarlyReturns: boolean;
  }): ScheduleCounts {
    const faults = this.fewestUnfinishedFaults ?? this.#counts.length - 1;
    const deeper = this.#counts.slice(faults + 1);
    return {
      faults,
      ...this.#counts[faults]!,
      singleFaults: { ...this.singleFaults },
      isTotalLowerBound: hasEarlyReturns,
      allowsMoreFaults: faults < maxFaults,
      passedWithMore: deeper.reduce((sum, { passed }) => sum + passed, 0),
      remainingWithMore: deeper.reduce((sum, { total, passed }) => sum + total - passed, 0),
    };
  }
}
