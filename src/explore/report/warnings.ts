// What a search says when it has found no failure, and yet has not tried everything.
import { usageErrorIn } from '../../base/errors.js';
import type { Outcome, RunContext } from '../run/plan.js';
import { countOf } from './units.js';

/** How many schedules have passed, and how many are left. */
export interface ScheduleCounts {
  /** The number of faults that the search is at. All schedules with fewer have passed. */
  readonly faults: number;
  /** How many schedules with that many faults have passed, and how many are known. */
  readonly passed: number;
  readonly total: number;
  /** The same for the schedules that have one fault and no early return. */
  readonly singleFaults: { readonly passed: number; readonly total: number };
  /** True for a scenario with a `runUpTo()`, where each run shows further schedules. */
  readonly isTotalLowerBound: boolean;
  /** Whether the options allow schedules with more faults. */
  readonly allowsMoreFaults: boolean;
  readonly passedWithMore: number;
  readonly remainingWithMore: number;
}

/** How far a search has got. */
export interface Progress extends ScheduleCounts {
  /** A search goes on after a run has failed, to make the failure smaller and to confirm it. */
  readonly hasFailedRun: boolean;
}

const TIME_LIMIT_ADVICE =
  "If the runner's time limit is too short for it, raise that, or give the option maxTime.";

const formatNumber = (count: number): string => count.toLocaleString('en');

export function warn(text: string): void {
  console.warn(`ws-double: explore(): ${text}`);
}

export function warnOfSlowSearch(progress: Progress): void {
  const { faults, passed, total } = progress;
  const known = `${atLeast(progress)}${countOf(total, 'schedule')}`;
  warn(
    `still running. ${describeVerdict(progress)} It has tried ${formatNumber(passed)} of ${known} ` +
      `with ${countOf(faults, 'fault')}. If your test times out, give it more time, or set the option maxTime.`,
  );
}

/** Why a search was ended from outside. */
export type StopCause = 'install call' | 'other search' | 'signal' | 'timed out' | 'finished';

const STOP_TEXTS: Record<StopCause, { event: string; advice: string }> = {
  'install call': {
    event: 'install(), reset() or uninstall() was called, as when its test has ended',
    advice: `${TIME_LIMIT_ADVICE} A scenario needs none of those calls.`,
  },
  'other search': {
    event: 'another explore() began while this one was running',
    advice:
      'Two searches cannot run at once, as each replaces the global clock. Await one before you begin the next.',
  },
  signal: { event: 'its signal was aborted', advice: TIME_LIMIT_ADVICE },
  'timed out': { event: 'its test timed out', advice: TIME_LIMIT_ADVICE },
  finished: {
    event: 'its test ended while it was still running',
    advice: `The test must await or return explore(). ${TIME_LIMIT_ADVICE}`,
  },
};

/** For a search that was ended from outside. The text is both printed and thrown. */
export function stoppedError(cause: StopCause, runs: number, progress: Progress): Error {
  const { event, advice } = STOP_TEXTS[cause];
  return usageErrorIn(
    'explore()',
    `${event}, after ${countOf(runs, 'run')}. ${describeVerdict(progress)} ${describeProgress(progress)} ${advice}`,
  );
}

export function warnOfLimit(limit: 'maxRuns' | 'maxTime', runs: number, progress: Progress): void {
  const { passed, total, passedWithMore, remainingWithMore } = progress;
  let leftOut = `${atLeast(progress)}the other ${formatNumber(total - passed)}`;
  if (progress.allowsMoreFaults) {
    const howMany = passedWithMore > 0 ? `at least ${formatNumber(remainingWithMore)}` : 'all';
    leftOut += `, and ${howMany} with more faults`;
  }
  warn(
    `stopped at ${limit}, after ${countOf(runs, 'run')}. ${describeVerdict(progress)} ` +
      `${describeSingleFaults(progress)}${describeProgress(progress)} ` +
      `Left out: ${leftOut}. Raise ${limit}, or shorten the scenario.`,
  );
}

/** Warns if the scenario, as its run with no fault shows, gave the faults nothing to strike. */
export function warnOfUntriedFaults(
  { channels, cursor: { faultPoints } }: Outcome,
  { settings, enabledFaults }: RunContext,
): void {
  const hasSocket = channels.length > 0;
  if (settings.faults === 0 && hasSocket) return;
  if (!hasSocket && faultPoints.length === 0) {
    warn(
      'no socket was made, so no fault was tried. Start the client inside the scenario. ' +
        'For one built on ws, add the option { install: { node: true } }.',
    );
    return;
  }
  const untriedKinds = settings.hasAllKinds ? [] : enabledFaults.neverOffered();
  for (const { name, needs } of untriedKinds) {
    warn(`the kind '${name}' was never tried. It needs ${needs}.`);
  }
  if (faultPoints.length === 0) {
    warn('no fault was tried. Await network.run() while a socket is live.');
  } else if (!hasSocket && !faultPoints.some(({ subjectType }) => subjectType === 'dependency')) {
    warn('no socket was made, so no connection had a fault. Start the client inside the scenario.');
  }
}

/** Comes before the counts, since "15 of 116 passed" alone reads as if the others had failed. */
function describeVerdict({ hasFailedRun }: Progress): string {
  return hasFailedRun ? 'A run has failed, and has not been reported.' : 'No run has failed.';
}

function describeSingleFaults({ singleFaults: { passed, total }, faults }: Progress): string {
  if (total === 0) return '';
  if (passed < total) {
    return `Not every single fault was tried: only ${formatNumber(passed)} of ${formatNumber(total)}. `;
  }
  return faults > 1
    ? 'Every single fault was tried. '
    : 'Every single fault was tried, but not with every moment at which runUpTo() can return. ';
}

function describeProgress(progress: Progress): string {
  const { faults, passed, total, passedWithMore } = progress;
  const fewer =
    faults > 0 ? `Every schedule of fewer than ${countOf(faults, 'fault')} passed, and ` : '';
  const known = `${atLeast(progress)}${countOf(total, 'schedule')}`;
  const more =
    passedWithMore > 0 ? ` So did ${formatNumber(passedWithMore)} with more faults.` : '';
  return `${fewer}${formatNumber(passed)} of ${known} with ${faults} passed.${more}`;
}

function atLeast({ isTotalLowerBound }: Progress): string {
  return isTotalLowerBound ? 'at least ' : '';
}
