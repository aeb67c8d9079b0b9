import { messageOf } from '../../base/errors.js';
import { KINDS } from '../faults/kinds.js';
import type { Outcome } from '../run/plan.js';
import type { Runner } from '../run/runner.js';
import type { Schedule } from '../schedule/schedule.js';

/** Looks for a failure with fewer faults than `failing`. */
export type FindSmaller = (failing: Schedule) => Promise<Outcome | undefined>;

/** Returns the smallest failure that can be found, starting from this one. */
export async function shrink(
  runner: Runner,
  failed: Outcome,
  findSmaller: FindSmaller,
): Promise<Outcome> {
  const { schedule } = failed.cursor;
  const smaller = (await failWithoutOneChoice(runner, schedule)) ?? (await findSmaller(schedule));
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

/** Puts a `drop`, which is the easiest fault to follow, in place of each other one where the run then fails alike. */
export async function preferDrops(runner: Runner, failed: Outcome): Promise<Outcome> {
  const { kinds, except } = runner.context.settings;
  if (except.includes('drop') || kinds?.includes('drop') === false) return failed;
  const drop = KINDS.find(
    ({ name, subjectType }) => name === 'drop' && subjectType === 'connection',
  );
  let plainest = failed;
  for (const [index, choice] of failed.cursor.schedule.entries()) {
    if (choice.subjectType !== 'connection' || choice.kind === drop) continue;
    const schedule = plainest.cursor.schedule.with(index, {
      ...choice,
      kind: drop,
      variant: undefined,
    });
    const outcome = await runner.run(schedule, 'verdict');
    if (outcome.cursor.allApplied && failsAlike(outcome, failed)) plainest = outcome;
  }
  return plainest;
}

function failsAlike(a: Outcome, b: Outcome): boolean {
  return !!a.failure && messageOf(a.failure.cause) === messageOf(b.failure!.cause);
}
