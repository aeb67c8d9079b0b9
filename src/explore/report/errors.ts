// This folder turns a run or a search into text. The errors of a failed run are made here, from the
// run's log (run-log.ts) and its timeline (timeline.ts). warnings.ts has what a passing search says.
import { messageOf, usageErrorIn } from '../../base/errors.js';
import { truncate } from '../../base/preview.js';
import { nameOf } from '../../network/connection/transcript-preview.js';
import type { Outcome } from '../run/plan.js';
import { printSchedule } from '../schedule/schedule-text.js';
import type { Schedule } from '../schedule/schedule.js';
import type { AppliedChoice } from './run-log.js';
import { notesOf, showTimeline } from './timeline-text.js';
import { attachTimeline } from './timeline.js';
import { countOf, seconds } from './units.js';

/** What `explore()` rejects with when a run fails. */
export interface ExploreError extends Error {
  /** What the scenario, a timer or a listener threw. */
  readonly cause: unknown;
  /** Names the run that failed. Give it as the option `schedule` to run that case alone. */
  readonly schedule: string;
}

/** What has made a failed run pass: each of these calls of `heal()` was longer by `extraMs`. */
export interface SlowRecovery {
  readonly healsMs: readonly number[];
  readonly extraMs: number;
}

/** What a report can say beside what the failed run itself shows. */
export interface FailureDetails {
  readonly slowRecovery?: SlowRecovery;
  /** The user's option `schedule`. The run has another if the places of that one have moved. */
  readonly stored?: Schedule;
}

const MAX_TIMERS_SHOWN = 3;
const MAX_HEADLINE_PARAGRAPH_LENGTH = 600;

function describeChoice({ choice, subjectName, description, channel }: AppliedChoice): string {
  const { kind, subjectNumber, time } = choice;
  if (!kind) return `at ${seconds(time)}, runUpTo() returned`;
  const subject = subjectName ?? `connection ${subjectNumber} (${nameOf(channel!)})`;
  return `at ${seconds(time)}, ${subject} ${description}`;
}

function headlineOf({ log }: Outcome): string {
  const chosen = log.appliedChoices.map((each) => ({ ...each, text: describeChoice(each) }));
  const requested = log.requestedFaults.map((each) => ({
    ...each,
    text: `at ${seconds(each.at)}, ${each.text}`,
  }));
  const events = [...chosen, ...requested]
    .sort((a, b) => a.stamp.order - b.stamp.order)
    .map(({ text }) => text);
  const faults = log.faults.length;
  const start = faults > 0 ? `Fails after ${countOf(faults, 'fault')}` : 'Fails with no fault';
  return `${start}: ${events.join('; then ') || 'the scenario does not pass on a perfect network'}.`;
}

/** The timers from the last `network.timers()` that the failure's own message does not show. */
function showTimers({ log }: Outcome, message: string): string {
  const unmentioned = log.timers.filter(({ line }) => line && !message.includes(line));
  const lines = unmentioned.map(
    ({ delay, repeats, line }) =>
      `Pending: ${repeats ? 'an interval' : 'a timer'} of ${delay} ms, set at ${line}`,
  );
  return [...new Set(lines)].slice(0, MAX_TIMERS_SHOWN).join('\n');
}

function describeSlowRecovery({ healsMs, extraMs }: SlowRecovery): string {
  const givenMs = healsMs[0]!;
  const need =
    healsMs.length === 1
      ? `the client needed ${seconds(givenMs + extraMs)}, and network.heal() gave it ${seconds(givenMs)}`
      : `the client needed ${seconds(extraMs)} more than network.heal() gave it (${healsMs.map(seconds).join(', then ')})`;
  return (
    `Fails as written, but passes with longer healing: ${need}. ` +
    'If your users can wait that long, heal() is too short. Otherwise the client recovers too slowly.'
  );
}

/** The paragraphs that tell what has gone wrong in a run. Some may be empty. */
export function describeFailure(outcome: Outcome, length: 'short' | 'whole'): (string | false)[] {
  const message = messageOf(outcome.failure!.cause);
  return [
    headlineOf(outcome),
    message,
    message === 'read ECONNRESET' &&
      "The server's socket had no 'error' listener, so a real process would have crashed. Add one.",
    showTimers(outcome, message),
    showTimeline(outcome, length),
  ];
}

/** For a run that has failed. */
export function scenarioFailedError(
  outcome: Outcome,
  { slowRecovery, stored }: FailureDetails = {},
): ExploreError {
  const { cursor, failure } = outcome;
  const { cause } = failure!;
  const hasMoved = stored && printSchedule(stored) !== printSchedule(cursor.schedule);
  const paragraphs = [
    slowRecovery && describeSlowRecovery(slowRecovery),
    ...describeFailure(outcome, stored ? 'whole' : 'short'),
    hasMoved &&
      `The places of '${printSchedule(stored)}' have moved: the scenario no longer reaches the moments ` +
        'that this schedule names, so the same faults were tried at other moments.',
    `To run this case alone, add the option { schedule: '${printSchedule(cursor.schedule)}' }.`,
  ];
  const error = new Error(paragraphs.filter(Boolean).join('\n\n'), { cause });
  return toExploreError(outcome, error, slowRecovery ? 3 : 2);
}

/**
 * Adds the fields of an `ExploreError`, and the timeline that `toHtml()` draws. The drawing's headline
 * is the first `headlineParagraphs` of the error's message.
 */
export function toExploreError(
  outcome: Outcome,
  error: Error,
  headlineParagraphs = outcome.failure ? 2 : 1,
): ExploreError {
  const { channels, start, cursor, failure } = outcome;
  const headline = error.message
    .split('\n\n', headlineParagraphs)
    .map((it) => truncate(it, MAX_HEADLINE_PARAGRAPH_LENGTH))
    .join('\n');
  attachTimeline(error, { channels, start, notes: notesOf(outcome), headline });
  return Object.assign(error, { cause: failure?.cause, schedule: printSchedule(cursor.schedule) });
}

/** For a run that went another way than an earlier run with the same choices. */
export function notRepeatingError(outcome: Outcome): Error {
  const failure = outcome.failure ? `\n\nThat run failed: ${messageOf(outcome.failure.cause)}` : '';
  const error = usageErrorIn(
    'explore()',
    'the scenario does not repeat itself: two runs with the same faults went differently. ' +
      'Make the client and the servers inside the scenario, keep no client cached across runs (as a module ' +
      `or io() without forceNew can), and do no real I/O.${failure}\n\n${showTimeline(outcome, 'short')}`,
  );
  return toExploreError(outcome, error);
}

/** For a stored schedule with a point that the run never reached. */
export function staleScheduleError(outcome: Outcome): Error {
  const failure = outcome.failure
    ? `\n\nIt failed without it: ${messageOf(outcome.failure.cause)}`
    : '';
  const error = usageErrorIn(
    'explore()',
    `the schedule no longer fits the scenario: the run never reached the moment of '${printSchedule([outcome.cursor.nextChoice!])}'. ` +
      `Remove the option 'schedule', and search again.${failure}\n\n${showTimeline(outcome)}`,
  );
  return toExploreError(outcome, error);
}
