import { messageOf, usageErrorIn } from '../../base/errors.js';
import { truncate } from '../../base/preview.js';
import { nameOf } from '../../network/connection/transcript-preview.js';
import { seconds } from '../faults/kinds.js';
import type { Settings } from '../options.js';
import type { Outcome } from '../run/run.js';
import { countFaults, writeSchedule, type Choice } from '../schedule/schedule.js';
import { countOf, notesOf, showTimeline } from './timeline-text.js';
import { attachTimeline } from './timeline.js';

/** What `explore()` rejects with when a run fails. */
export interface ExploreError extends Error {
  /** What the scenario, a timer or a listener threw. */
  readonly cause: unknown;
  /** The faults and moments of that run, for the option `schedule`. */
  readonly schedule: string;
}

const MAX_TIMERS = 3;

export const warn = (text: string): void => console.warn(`ws-double: explore(): ${text}`);

function headlineOf({ log }: Outcome, delay: number): string {
  const story = log.deeds.map(({ choice: { kind, variant, subject: number, time }, ...deed }) => {
    if (!kind) return `at ${seconds(time)}, runUpTo() returned`;
    const which = deed.subject ?? `connection ${number} (${nameOf(deed.connection!)})`;
    return `at ${seconds(time)}, ${which} ${kind.told(delay, variant)}`;
  });
  const faults = countFaults(log.deeds.map(({ choice }) => choice));
  const start = faults > 0 ? `Fails after ${countOf(faults, 'fault')}` : 'Fails with no fault';
  return `${start}: ${story.join('; then ') || 'the scenario does not pass on a perfect network'}.`;
}

/** Those of the last call of `network.timers()` that the failure itself does not show. */
function showTimers({ log }: Outcome, said: string): string {
  const unsaid = log.timers.filter(({ line }) => line && !said.includes(line));
  const lines = unsaid.map(
    ({ delay, repeats, line }) =>
      `Pending: ${repeats ? 'an interval' : 'a timer'} of ${delay} ms, set at ${line}`,
  );
  return [...new Set(lines)].slice(0, MAX_TIMERS).join('\n');
}

/** `stored` is the schedule that was asked for, if this is another. */
export function failureOf(
  outcome: Outcome,
  { delay }: Settings,
  stored?: readonly Choice[],
): ExploreError {
  const { choices, failure, unhealed } = outcome;
  const { cause } = failure!;
  const said = messageOf(cause);
  const paragraphs = [
    headlineOf(outcome, delay),
    said,
    said === 'read ECONNRESET' &&
      "The server's socket had no 'error' listener then, so its process would have died.",
    showTimers(outcome, said),
    unhealed > 0 &&
      `A fault had ${seconds(unhealed)} left to run. If the client only needs that time, give network.heal() more.`,
    showTimeline(outcome),
    stored &&
      `The places of '${writeSchedule(stored)}' have moved, so its faults were tried at others.`,
    `To run this case alone, add the option { schedule: '${writeSchedule(choices.schedule)}' }.`,
  ];
  return about(outcome, new Error(paragraphs.filter(Boolean).join('\n\n'), { cause }));
}

function about(outcome: Outcome, error: Error): ExploreError {
  const { connections, start, choices, failure } = outcome;
  const headline = error.message
    .split('\n\n', failure ? 2 : 1)
    .map((it) => truncate(it, 600))
    .join('\n');
  attachTimeline(error, { connections, start, notes: notesOf(outcome), headline });
  return Object.assign(error, { cause: failure?.cause, schedule: writeSchedule(choices.schedule) });
}

export function notRepeating(outcome: Outcome): Error {
  const failure = outcome.failure ? `\n\nThat run failed: ${messageOf(outcome.failure.cause)}` : '';
  const error = usageErrorIn(
    'explore()',
    'the scenario does not repeat itself: a later run went otherwise, with the same faults up to there. ' +
      'Make the client and the servers inside the scenario, keep no client cached across runs (as a module ' +
      `or io() without forceNew can), and do no real I/O.${failure}\n\n${showTimeline(outcome)}`,
  );
  return about(outcome, error);
}

export function notFitting(outcome: Outcome): Error {
  const { schedule, made } = outcome.choices;
  const failure = outcome.failure
    ? `\n\nIt failed without it: ${messageOf(outcome.failure.cause)}`
    : '';
  const error = usageErrorIn(
    'explore()',
    `the schedule no longer fits the scenario: the run never came to a point for '${writeSchedule([schedule[made.length]!])}'. ` +
      `Run it without the option schedule, which covers what that case has become.${failure}\n\n${showTimeline(outcome)}`,
  );
  return about(outcome, error);
}
