// A run's timeline as the lines of an error's message.
import type { Channel } from '../../network/channel.js';
import { isConnection } from '../../network/connection/connection.js';
import { nameOf, previewEntry, titleOf } from '../../network/connection/transcript-preview.js';
import { isDevice } from '../../network/device.js';
import type { Outcome } from '../run/plan.js';
import { MAX_LINES, shorten } from './shorten.js';
import { mergeLines, toLines, type Line, type Note } from './timeline.js';
import { countOf, seconds } from './units.js';

const MAX_TITLES = 3;
const SHORTENED_NOTE =
  'Some lines are left out here. A run with the option schedule prints every line.';

/** The run's notes, and a line for the failure unless that came at the very start. */
export function notesOf({ log, failure, start }: Outcome): Note[] {
  const hasLine = failure && failure.stamp.time > start;
  return hasLine ? [...log.notes, { stamp: failure.stamp, text: 'it failed' }] : log.notes;
}

/** A `short` timeline folds what repeats, and leaves out what is far from the faults and the failure. */
export function showTimeline(outcome: Outcome, length: 'short' | 'whole' = 'whole'): string {
  const { channels, start } = outcome;
  const notes = notesOf(outcome);
  const lines =
    length === 'short' ? toLines(channels, notes, MAX_LINES) : mergeLines(channels, notes);
  if (channels.length === 0 && !lines.some((each) => 'kind' in each)) {
    return 'No connection was made.';
  }
  const timeOf = ({ stamp }: Line): string => seconds(stamp.time - start);
  const numbers = new Map(channels.map((channel, index) => [channel, index + 1]));
  const textOf = (line: Line): string => {
    if ('folded' in line) {
      return `... ${line.folded.length} more like these, until ${seconds(line.until - start)}`;
    }
    if ('entry' in line) {
      return previewEntry(line.entry) + (isLost(line, lines, outcome) ? ' (never heard)' : '');
    }
    return line.kind === 'call' ? line.text : `-- ${line.text} --`;
  };

  const isPlain = (line: Line): boolean =>
    line.stamp.time === lines[0]!.stamp.time && (!!line.channel || !('kind' in line));
  if (channels.length === 1 && lines.length <= MAX_LINES && lines.every(isPlain)) {
    // There is nothing to merge, and only one time to show.
    const texts = lines
      .filter(({ channel }) => channel)
      .map((each) =>
        'text' in each && each.kind === 'turn'
          ? `-- ${each.text} at ${timeOf(each)} --`
          : textOf(each),
      );
    return `Connection 1, ${titleOf(channels[0]!)}:\n  ${texts.join('\n  ')}`;
  }

  const plainTextOf = (line: Line): string =>
    'entry' in line ? previewEntry(line.entry) : textOf(line);
  const kept = length === 'short' ? shorten(lines, plainTextOf) : lines;
  const shown = kept.filter((each) => typeof each !== 'number');
  const width = shown.reduce((widest, line) => Math.max(widest, timeOf(line).length), 0);
  const rows = kept.map((line) => {
    if (typeof line === 'number') return `  ... ${countOf(line, 'more line')}`;
    const who = line.channel ? `c${numbers.get(line.channel)}` : '';
    const name = who.padEnd(`c${channels.length}`.length);
    return `  ${timeOf(line).padStart(width)}  ${name}  ${textOf(line)}`;
  });
  if (kept.some((line) => typeof line === 'number' || 'folded' in line)) rows.push(SHORTENED_NOTE);
  // A request's own line says what it is.
  const sockets = shown.flatMap(({ channel: each }) => (each && isConnection(each) ? each : []));
  return [...titlesOf([...new Set(sockets)], numbers), ...devicesOf(numbers), ...rows].join('\n');
}

/** A line for each named device that says which connections are its own. */
function devicesOf(numbers: Map<Channel, number>): string[] {
  const byName = new Map<string, string[]>();
  for (const [{ host }, number] of numbers) {
    const name = isDevice(host) ? host.name : undefined;
    if (name !== undefined) byName.set(name, [...(byName.get(name) ?? []), `c${number}`]);
  }
  return Array.from(byName, ([name, list]) => `On the device '${name}': ${list.join(', ')}`);
}

function titlesOf(sockets: Channel[], numbers: Map<Channel, number>): string[] {
  if (sockets.length <= MAX_TITLES) {
    return sockets.map((each) => `Connection ${numbers.get(each)}, ${titleOf(each)}`);
  }
  const groups = new Map<string, string[]>();
  for (const socket of sockets) {
    const url = nameOf(socket).split('?')[0]!;
    groups.set(url, [
      ...(groups.get(url) ?? []),
      `${numbers.get(socket)}${socket.isClosed ? '' : ' (not closed)'}`,
    ]);
  }
  return Array.from(
    groups,
    ([url, list]) => `Connection${list.length > 1 ? 's' : ''} ${list.join(', ')}: ${url}`,
  );
}

/** Whether to mark a sent message as never heard. If it is the only one that a scripted server has
 * missed, and its fault is on the next line, the mark would add nothing.
 */
function isLost(line: Line & { index: number }, lines: Line[], { log }: Outcome): boolean {
  const channel = line.channel!;
  const entry = channel.history.entries[line.index]!;
  if (entry.type !== 'sent' || !log.isLost(channel, entry)) return false;
  const next = lines[lines.indexOf(line) + 1];
  const isOnlyOne = channel.history.entries.every(
    (each) => each === entry || each.type !== 'sent' || !log.isLost(channel, each),
  );
  return (
    log.hasRealServer(channel) ||
    !isOnlyOne ||
    !(next && 'text' in next && next.channel === channel)
  );
}
