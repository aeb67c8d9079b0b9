import type { Outcome } from '../run/plan.js';
import type { Runner } from '../run/runner.js';
import type { Schedule } from '../schedule/schedule.js';

/** Under `maxTime`, a smaller failure is sought for so many runs, or as many as have been made. */
const MIN_SHRINKING_RUNS = 100;

/** Looks for a failure with fewer faults than `failing`, in at most `maxRuns` runs. */
export type FindSmaller = (failing: Schedule, maxRuns: number) => Promise<Outcome | undefined>;

/** Returns the smallest failure that can be found, starting from this one. */
export async function shrink(
  runner: Runner,
  failed: Outcome,
  findSmaller: FindSmaller,
): Promise<Outcome> {
  const { schedule } = failed.cursor;
  const smaller =
    (await failWithoutOneChoice(runner, schedule)) ??
    (await findSmaller(schedule, runsToSpend(runner)));
  return smaller ? shrink(runner, smaller, findSmaller) : failed;
}

/** Leaves out each choice in turn, and returns the first run that still fails. */
async function failWithoutOneChoice(
  runner: Runner,
  schedule: Schedule,
): Promise<Outcome | undefined> {
  // The empty schedule is known to pass.
  if (schedule.length <= 1) return undefined;
  for (const index of schedule.keys()) {
    const outcome = await runner.run(schedule.toSpliced(index, 1));
    if (outcome.failure && outcome.cursor.allApplied) return outcome;
  }
  return undefined;
}

function runsToSpend({ context, runs }: Runner): number {
  return context.settings.maxTime < Infinity ? Math.max(MIN_SHRINKING_RUNS, runs) : Infinity;
}
