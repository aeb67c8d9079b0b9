// A run's timeline as the lines of an error's message.
import type { Connection } from '../../network/connection/connection.js';
import { nameOf, previewEntry, titleOf } from '../../network/connection/transcript-preview.js';
import type { Outcome } from '../run/plan.js';
import { MAX_LINES, shorten } from './shorten.js';
import { toLines, type Line, type Note } from './timeline.js';
import { countOf, seconds } from './units.js';

const MAX_TITLES = 3;

/** The run's notes, and a line for the failure unless that came at the very start. */
export function notesOf({ log, failure, start }: Outcome): Note[] {
  const hasLine = failure && failure.stamp.time > start;
  return hasLine ? [...log.notes, { stamp: failure.stamp, text: 'it failed' }] : log.notes;
}

export function showTimeline(outcome: Outcome): string {
  const { connections, start } = outcome;
  const lines = toLines(connections, notesOf(outcome), MAX_LINES);
  if (connections.length === 0 && !lines.some((each) => 'kind' in each)) {
    return 'No connection was made.';
  }
  const timeOf = ({ stamp }: Line): string => seconds(stamp.time - start);
  const numbers = new Map(connections.map((connection, index) => [connection, index + 1]));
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
    line.stamp.time === lines[0]!.stamp.time && (!!line.connection || !('kind' in line));
  if (connections.length === 1 && lines.length <= MAX_LINES && lines.every(isPlain)) {
    // There is nothing to merge, and only one time to show.
    const texts = lines
      .filter(({ connection }) => connection)
      .map((each) =>
        'text' in each && each.kind === 'turn'
          ? `-- ${each.text} at ${timeOf(each)} --`
          : textOf(each),
      );
    return `Connection 1, ${titleOf(connections[0]!)}:\n  ${texts.join('\n  ')}`;
  }

  const kept = shorten(lines, (line) =>
    'entry' in line ? previewEntry(line.entry) : textOf(line),
  );
  const shown = kept.filter((each) => typeof each !== 'number');
  const width = Math.max(...shown.map((line) => timeOf(line).length));
  const rows = kept.map((line) => {
    if (typeof line === 'number') return `  ... ${countOf(line, 'more line')}`;
    const who = line.connection ? `c${numbers.get(line.connection)}` : '';
    const name = who.padEnd(`c${connections.length}`.length);
    return `  ${timeOf(line).padStart(width)}  ${name}  ${textOf(line)}`;
  });
  // A request's own line says what it is.
  const sockets = shown.flatMap(({ connection: each }) =>
    each && each.client.kind !== 'request' ? each : [],
  );
  return [...titlesOf([...new Set(sockets)], numbers), ...rows].join('\n');
}

function titlesOf(sockets: Connection[], numbers: Map<Connection, number>): string[] {
  if (sockets.length <= MAX_TITLES) {
    return sockets.map((each) => `Connection ${numbers.get(each)}, ${titleOf(each)}`);
  }
  const groups = new Map<string, string[]>();
  for (const socket of sockets) {
    const url = nameOf(socket).split('?')[0]!;
    groups.set(url, [
      ...(groups.get(url) ?? []),
      `${numbers.get(socket)}${socket.closed ? '' : ' (not closed)'}`,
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
  const connection = line.connection!;
  const entry = connection.transcript[line.index]!;
  if (entry.type !== 'sent' || !log.isLost(connection, entry)) return false;
  const next = lines[lines.indexOf(line) + 1];
  const isOnlyOne = connection.transcript.every(
    (each) => each === entry || each.type !== 'sent' || !log.isLost(connection, each),
  );
  return (
    log.hasRealServer(connection) ||
    !isOnlyOne ||
    !(next && 'text' in next && next.connection === connection)
  );
}
