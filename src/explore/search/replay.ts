import type { Wanted } from '../faults/enabled-faults.js';
import { failureOf, notFitting } from '../report/errors.js';
import type { Fork } from '../schedule/cursor.js';
import type { Outcome } from '../run/run.js';
import type { Runner } from '../run/runner.js';
import { choose, type Choice } from '../schedule/schedule.js';

/** Just the faults of a schedule, whatever the other options say. */
export function wantedBy(schedule: readonly Choice[]): Wanted {
  const variantsOf = (name: string): number[] => [
    ...new Set(
      schedule.flatMap(({ kind, variant }) => (kind?.name === name ? Number(variant) : [])),
    ),
  ];
  const kinds = schedule.flatMap(({ kind }) => kind?.name ?? []);
  return { kinds, except: [], statuses: variantsOf('refuse'), closeCodes: variantsOf('close') };
}

/** Runs one schedule, and throws if it fails. */
export async function replay(runner: Runner, schedule: readonly Choice[]): Promise<void> {
  const { settings } = runner.stage;
  const outcome = await runner.play(schedule, 'report');
  if (outcome.choices.fits) {
    if (outcome.failure) throw failureOf(outcome, settings);
    return;
  }
  // A library may have drawn its back-off as it loaded, which puts the same case at other times.
  const perfect = await runner.play([]);
  const found = !perfect.failure && (await refit(runner, perfect, schedule));
  if (found) throw failureOf(await runner.inFull(found), settings, schedule);
  throw notFitting(outcome);
}

/** Tries the rest of the choices on the same subjects, at their other places and the nearest first. */
async function refit(
  runner: Runner,
  { choices }: Outcome,
  [wanted, ...rest]: readonly Choice[],
): Promise<Outcome | undefined> {
  if (!wanted) return undefined;
  const distance = ({ time, turn }: Fork): number =>
    Math.abs(time - wanted.time) + 1e6 * Math.abs(turn - wanted.turn);
  const forks = [...choices.points, ...choices.moments]
    .filter(({ on, subject }) => on === wanted.on && subject === wanted.subject)
    .filter(({ faults }) => faults.some(({ kind }) => kind === wanted.kind))
    .sort((a, b) => distance(a) - distance(b));
  for (const fork of forks) {
    if (runner.limit) break;
    const outcome = await runner.play([...fork.before, choose(fork, wanted)]);
    if (!outcome.choices.fits) continue;
    const found = outcome.failure ? outcome : await refit(runner, outcome, rest);
    if (found) return found;
  }
  return undefined;
}
