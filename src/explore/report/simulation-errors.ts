// What `simulate()` rejects with. It has no schedule to name, and no search to give account of.
import { usageErrorIn } from '../../base/errors.js';
import type { Outcome } from '../run/plan.js';
import { describeFailure, toExploreError } from './errors.js';
import type { StopCause } from './warnings.js';

const STOP_TEXTS: Record<StopCause, string> = {
  'install call':
    'install(), reset() or uninstall() was called, as when its test has ended. A scenario needs none of those calls.',
  'other search':
    'another simulate() or explore() began while this one was running. Each replaces the global clock, so await one before you begin the next.',
  signal: 'its signal was aborted.',
  'timed out': 'its test timed out.',
  finished: 'its test ended while it was still running. The test must await or return simulate().',
};

export function simulationStoppedError(cause: StopCause): Error {
  return usageErrorIn('simulate()', STOP_TEXTS[cause]);
}

export function simulationFailedError(outcome: Outcome): Error {
  const { cause } = outcome.failure!;
  const paragraphs = describeFailure(outcome, 'whole').filter(Boolean);
  return toExploreError(outcome, new Error(paragraphs.join('\n\n'), { cause }));
}
