import { scenarioFailedError, staleScheduleError } from '../report/errors.js';
import type { Outcome } from '../run/plan.js';
import type { Runner } from '../run/runner.js';
import { isSameSubject, type Point, type Schedule } from '../schedule/schedule.js';
import { measureSlowRecovery } from './healing.js';
import { scheduleOf } from './order.js';

/** A point with the same turn at another time is nearer than one with another turn. */
const DISTANCE_PER_TURN_MS = 1e6;

/** Runs one stored schedule. Throws if the run fails, or if the scenario no longer has its points. */
export async function replay(runner: Runner, schedule: Schedule): Promise<void> {
  const outcome = await runner.run(schedule, 'report');
  if (outcome.cursor.allApplied) {
    if (outcome.failure) throw await errorFor(runner, outcome, schedule);
    return;
  }
  // A library may have drawn its back-off as it loaded, which puts the same case at other times.
  const baseline = await runner.run([]);
  const failed = baseline.failure ? undefined : await failAtOtherPoints(runner, baseline, schedule);
  if (failed) throw await errorFor(runner, await runner.withFullLog(failed), schedule);
  throw staleScheduleError(outcome);
}

async function errorFor(runner: Runner, failed: Outcome, stored: Schedule): Promise<Error> {
  const slowRecovery = await measureSlowRecovery(runner, failed);
  return scenarioFailedError(failed, { slowRecovery, stored });
}

/**
 * Adds the remaining choices to a run that has passed, each at any point of its own subject and the
 * nearest first. Returns the first run that fails.
 */
async function failAtOtherPoints(
  runner: Runner,
  { cursor }: Outcome,
  [choice, ...laterChoices]: Schedule,
): Promise<Outcome | undefined> {
  if (!choice) return undefined;
  const distance = ({ time, turn }: Point): number =>
    Math.abs(time - choice.time) + DISTANCE_PER_TURN_MS * Math.abs(turn - choice.turn);
  const points = [...cursor.faultPoints, ...cursor.returnPoints]
    .filter((point) => isSameSubject(point, choice))
    .filter(({ actions }) => actions.some(({ kind }) => kind === choice.kind))
    .sort((a, b) => distance(a) - distance(b));
  for (const point of points) {
    if (runner.reachedLimit) break;
    const outcome = await runner.run(scheduleOf({ point, action: choice }));
    if (!outcome.cursor.allApplied) continue;
    if (outcome.failure) return outcome;
    const failed = await failAtOtherPoints(runner, outcome, laterChoices);
    if (failed) return failed;
  }
  return undefined;
}
