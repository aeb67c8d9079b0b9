import { mistakeIn } from '../../base/errors.js';
import { cut } from '../../base/preview.js';
import type { Connection } from '../../connection/connection.js';
import { STATE_NAMES } from '../../connection/ready-state.js';
import { previewEntry } from '../../connection/transcript-preview.js';
import type { Settings } from '../options.js';
import type { Outcome } from '../search/run.js';
import { writeSchedule, type Choice, type FaultKind } from '../search/schedule.js';
import { attachStory, tell, type Line, type Note } from './story.js';

/** What `explore()` rejects with when a run fails. */
export interface ExploreError extends Error {
  /** What the scenario, a timer or a listener threw. */
  readonly cause: unknown;
  /** The faults and moments of that run, for the option `schedule`. */
  readonly schedule: string;
}

/** Of a longer story: how many lines are kept at its start and end, and before and after each note. */
const [MAX_LINES, AT_ENDS, AROUND_NOTES] = [60, 12, 6];

const seconds = (milliseconds: number): string => `${milliseconds / 1000} s`;

export const countOf = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export const warn = (text: string): void => console.warn(`ws-double: explore(): ${text}`);

function inWords(kind: FaultKind, delay: number): string {
  return {
    refuse: 'was refused with 503',
    drop: 'was dropped',
    close: 'was closed by a restart of the server (1012)',
    delay: `was delayed for ${seconds(delay)}`,
    outage: `was dropped, and an outage of ${seconds(delay * 6)} began`,
    silence: 'went silent',
    linger: `was dropped, and the server heard of it only ${seconds(delay)} later`,
  }[kind];
}

function notesOf({ choices, returns, failure, start }: Outcome): Note[] {
  const faults = choices.made.filter(({ connection }) => connection);
  return [
    ...faults.map(({ choice, stamp, connection }) => ({ stamp, connection, text: choice.kind })),
    ...returns.map((stamp) => ({ stamp, text: 'runUpTo() returned' })),
    ...(failure && failure.stamp.time > start ? [{ stamp: failure.stamp, text: 'it failed' }] : []),
  ];
}

function showStory(outcome: Outcome): string {
  const { connections, start, returns } = outcome;
  if (connections.length === 0) return 'No connection was made.';
  const lines = tell(connections, notesOf(outcome));
  const timeOf = ({ stamp }: Line): string => seconds(stamp.time - start);
  const numbers = new Map(connections.map((connection, index) => [connection, index + 1]));
  const titleOf = (it: Connection): string =>
    `Connection ${numbers.get(it)}, ${cut(it.request.address.href)} (${STATE_NAMES[it.readyState]})`;

  const isInstant = lines.every(({ stamp }) => stamp.time === lines[0]!.stamp.time);
  if (connections.length === 1 && returns.length === 0 && isInstant && lines.length < MAX_LINES) {
    // There is nothing to merge, and one time to tell.
    const own = lines.filter(({ connection }) => connection);
    const texts = own.map((it) =>
      'text' in it ? `-- ${it.text} at ${timeOf(it)} --` : textOf(it, start),
    );
    return `${titleOf(connections[0]!)}:\n  ${texts.join('\n  ')}`;
  }

  const kept = shorten(lines);
  const shown = kept.filter((it) => typeof it !== 'number');
  const width = Math.max(...shown.map((line) => timeOf(line).length));
  const rows = kept.map((line) => {
    if (typeof line === 'number') return `  ... ${countOf(line, 'more line')}`;
    const who = line.connection ? `c${numbers.get(line.connection)}` : '';
    const name = who.padEnd(`c${connections.length}`.length);
    return `  ${timeOf(line).padStart(width)}  ${name}  ${textOf(line, start)}`;
  });
  const titles = new Set(shown.flatMap(({ connection }) => connection ?? []));
  return [...Array.from(titles, titleOf), ...rows].join('\n');
}

function textOf(line: Line, start: number): string {
  if ('entry' in line) return previewEntry(line.entry);
  if ('text' in line) return `-- ${line.text} --`;
  return `... ${line.folded} more like these, until ${seconds(line.until - start)}`;
}

/** A number stands for so many lines that are left out. */
function shorten(lines: Line[]): (Line | number)[] {
  if (lines.length <= MAX_LINES) return lines;
  const notes = lines.flatMap((line, at) => ('text' in line ? at : []));
  const result: (Line | number)[] = [];
  lines.forEach((line, at) => {
    const isNear = notes.some((note) => Math.abs(note - at) <= AROUND_NOTES);
    if (isNear || at < AT_ENDS || at >= lines.length - AT_ENDS) result.push(line);
    else result.push(typeof result.at(-1) === 'number' ? (result.pop() as number) + 1 : 1);
  });
  return result;
}

function headlineOf({ choices }: Outcome, delay: number): string {
  const story = choices.made.map(({ choice: { kind, subject, time }, connection }) => {
    if (kind === 'return') return `at ${seconds(time)}, runUpTo() returned`;
    const which = `connection ${subject} (${cut(connection!.request.address.href)})`;
    return `at ${seconds(time)}, ${which} ${inWords(kind, delay)}`;
  });
  const faults = choices.made.filter(({ connection }) => connection).length;
  const start = faults > 0 ? `Fails after ${countOf(faults, 'fault')}` : 'Fails with no fault';
  return `${start}: ${story.join('; then ') || 'the scenario does not pass on a perfect network'}.`;
}

export function failureOf(outcome: Outcome, { delay }: Settings): ExploreError {
  const { choices, failure, unhealed } = outcome;
  const { cause } = failure!;
  const schedule = writeSchedule(choices.made.map(({ choice }) => choice));
  const paragraphs = [
    headlineOf(outcome, delay),
    String((cause as Error | null)?.message ?? cause),
    unhealed > 0 &&
      `A fault had ${seconds(unhealed)} left to run. If the client only needs that time, give network.heal() more.`,
    showStory(outcome),
    `To run this case alone, add the option { schedule: '${schedule}' }.`,
  ];
  return about(outcome, schedule, new Error(paragraphs.filter(Boolean).join('\n\n'), { cause }));
}

function about(outcome: Outcome, schedule: string, error: Error): ExploreError {
  const { connections, start } = outcome;
  const headline = error.message
    .split('\n\n', outcome.failure ? 2 : 1)
    .map((it) => cut(it, 600))
    .join('\n');
  attachStory(error, { connections, start, notes: notesOf(outcome), headline });
  return Object.assign(error, { cause: outcome.failure?.cause, schedule });
}

export function notRepeating(outcome: Outcome, schedule: readonly Choice[]): Error {
  const error = mistakeIn(
    'explore()',
    'the scenario does not repeat itself: a later run went otherwise, with the same faults up to there. ' +
      'Make the client and the servers inside the scenario, keep no client cached across runs (as a module ' +
      `or io() without forceNew can), and do no real I/O.\n\n${showStory(outcome)}`,
  );
  return about(outcome, writeSchedule(schedule), error);
}

export function notFitting(outcome: Outcome, schedule: readonly Choice[]): Error {
  const missed = writeSchedule([schedule[outcome.choices.made.length]!]);
  const { cause } = outcome.failure ?? {};
  const error = mistakeIn(
    'explore()',
    `the schedule no longer fits the scenario: the run never came to a point for '${missed}'. ` +
      'Run it without the option schedule, which covers what that case has become.' +
      `${outcome.failure ? `\n\nIt failed without it: ${(cause as Error)?.message}` : ''}\n\n${showStory(outcome)}`,
  );
  return about(outcome, writeSchedule(schedule), error);
}
