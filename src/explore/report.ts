import { mistakeIn } from '../base/errors.js';
import { cut, previewTail } from '../base/preview.js';
import { STATE_NAMES } from '../connection/ready-state.js';
import { previewEntry } from '../connection/transcript-preview.js';
import type { Settings } from './options.js';
import type { Outcome } from './run.js';
import { writeSchedule, type Fault, type FaultKind } from './schedule.js';

/** What `explore()` rejects with when a run fails. */
export interface ExploreError extends Error {
  /** What the scenario, a timer or a listener threw. */
  readonly cause: unknown;
  /** The faults of that run, for the option `schedule`. */
  readonly schedule: string;
}

const MAX_CONNECTIONS = 8;
const MAX_ENTRIES = 16;

const seconds = (milliseconds: number): string => `${milliseconds / 1000} s`;

export const countOf = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

function inWords(kind: FaultKind, delay: number): string {
  return {
    refuse: 'was refused with 503',
    drop: 'was dropped',
    close: 'was closed by a restart of the server (1012)',
    delay: `was delayed for ${seconds(delay)}`,
    outage: `was dropped, and an outage of ${seconds(delay * 6)} began`,
    silence: 'went silent',
  }[kind];
}

function showTranscripts({ connections, applied }: Outcome): string {
  const blocks = connections.map((connection, index) => {
    const lines = connection.transcript.map(previewEntry);
    for (const { fault, entry } of applied.filter((it) => it.connection === connection).reverse()) {
      lines.splice(entry, 0, `-- ${fault.kind} at ${seconds(fault.time)} --`);
    }
    const { request, readyState } = connection;
    const title = `Connection ${index + 1}, ${cut(request.address.href)} (${STATE_NAMES[readyState]}):`;
    return title + previewTail(lines, String, MAX_ENTRIES);
  });
  const left = blocks.length - MAX_CONNECTIONS;
  if (left > 0) blocks.splice(MAX_CONNECTIONS / 2, left, `... ${countOf(left, 'more connection')}`);
  return blocks.join('\n') || 'No connection was made.';
}

export function failureOf(outcome: Outcome, { delay }: Settings): ExploreError {
  const { applied, failure, unhealed } = outcome;
  const { cause } = failure!;
  const story = applied.map(({ fault, connection }) => {
    const which = `connection ${fault.connection} (${cut(connection.request.address.href)})`;
    return `at ${seconds(fault.time)}, ${which} ${inWords(fault.kind, delay)}`;
  });
  const schedule = writeSchedule(applied.map(({ fault }) => fault));
  const paragraphs = [
    story.length > 0
      ? `Fails after ${countOf(story.length, 'fault')}: ${story.join('; then ')}.`
      : 'Fails with no fault: the scenario does not pass on a perfect network.',
    String((cause as Error | null)?.message ?? cause),
    unhealed > 0 &&
      `A fault had ${seconds(unhealed)} left to run. If the client only needs that time, give network.heal() more.`,
    showTranscripts(outcome),
    `To run this case alone, add the option { schedule: '${schedule}' }.`,
  ];
  return Object.assign(new Error(paragraphs.filter(Boolean).join('\n\n'), { cause }), {
    cause,
    schedule,
  });
}

export function notRepeating(outcome: Outcome, schedule: readonly Fault[]): Error {
  const error = mistakeIn(
    'explore()',
    'the scenario does not repeat itself: a later run went otherwise, with the same faults up to there. ' +
      'Make the client and the servers inside the scenario, keep no client cached across runs (as a module ' +
      `or io() without forceNew can), and do no real I/O.\n\n${showTranscripts(outcome)}`,
  );
  return Object.assign(error, { cause: outcome.failure?.cause, schedule: writeSchedule(schedule) });
}

export function notFitting(outcome: Outcome, schedule: readonly Fault[]): Error {
  const missed = writeSchedule([schedule[outcome.applied.length]!]);
  const { cause } = outcome.failure ?? {};
  const error = mistakeIn(
    'explore()',
    `the schedule no longer fits the scenario: the run never came to a point for '${missed}'. ` +
      'Run it without the option schedule, which covers what that case has become.' +
      `${outcome.failure ? `\n\nIt failed without it: ${(cause as Error)?.message}` : ''}\n\n${showTranscripts(outcome)}`,
  );
  return Object.assign(error, { cause, schedule: writeSchedule(schedule) });
}
