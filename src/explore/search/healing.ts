// Tells a client that never recovers from one that is only slower than the scenario's `heal()`.
import type { SlowRecovery } from '../report/errors.js';
import type { Outcome } from '../run/plan.js';
import type { Runner } from '../run/runner.js';

/** A failed run is repeated with this many times its longest healing added, or the minimum. */
const EXTRA_HEALING_FACTOR = 10;
const MIN_EXTRA_HEALING_MS = 600_000;
const PRECISION_MS = 1000;

/** Finds how much more healing makes a failed run pass. Returns nothing if much more does not. */
export async function measureSlowRecovery(
  runner: Runner,
  { cursor, finalHealsMs }: Outcome,
): Promise<SlowRecovery | undefined> {
  if (finalHealsMs.length === 0) return undefined;

  async function passesWith(extraHealingMs: number): Promise<boolean> {
    const outcome = await runner.run(cursor.schedule, 'verdict', { extraHealingMs });
    return !outcome.failure && outcome.cursor.allApplied;
  }

  const longestMs = finalHealsMs.reduce((longest, each) => Math.max(longest, each));
  let enoughMs = roundUp(Math.max(EXTRA_HEALING_FACTOR * longestMs, MIN_EXTRA_HEALING_MS));
  if (!(await passesWith(enoughMs))) return undefined;
  let tooLittleMs = 0;
  while (enoughMs - tooLittleMs > PRECISION_MS) {
    const middleMs = roundUp((tooLittleMs + enoughMs) / 2);
    if (await passesWith(middleMs)) enoughMs = middleMs;
    else tooLittleMs = middleMs;
  }
  return { healsMs: finalHealsMs, extraMs: enoughMs };
}

function roundUp(milliseconds: number): number {
  return Math.ceil(milliseconds / PRECISION_MS) * PRECISION_MS;
}
