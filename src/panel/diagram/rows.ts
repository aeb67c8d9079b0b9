// The rows of the diagram, as the items of an HTML list.
import { maskBody } from '../../base/mask.js';
import type { Line, Note } from '../../explore/report/timeline.js';
import type { Channel } from '../../network/channel.js';
import type { ShownEntry } from '../../network/connection/transcript-preview.js';
import { DIRECTION_IN_WORDS, inSeconds, viewOfEntry } from '../entry-view.js';
import { escapeHtml } from './escape-html.js';

const MIN_MARKED_PAUSE_MS = 1000;
/** Of more lines than this, the middle is left out. */
const MAX_LINES = 4000;
const MIN_LINES_IN_FOLD = 10;

type FoldedLine = Extract<Line, { folded: unknown }>;
type SingleLine = Exclude<Line, FoldedLine>;

/** What decides where a line is drawn. */
export interface Axes {
  /** The number of each connection's lane, from 1. */
  readonly lanes: ReadonlyMap<Channel, number>;
  /** The time that is shown as 0, in epoch milliseconds. */
  readonly start: number;
}

export function drawRows(lines: readonly Line[], axes: Axes): string[] {
  // The folds share one allowance, so that a long run of heartbeats cannot make the file huge.
  const foldCount = lines.filter((line) => 'folded' in line).length;
  const maxLinesInFold = Math.max(MIN_LINES_IN_FOLD, Math.floor(MAX_LINES / foldCount));
  return drawEnds(lines, MAX_LINES, (line, previous) => {
    if ('folded' in line) return drawFold(line, maxLinesInFold, axes);
    return drawPause(previous, line) + drawLine(line, axes);
  });
}

/** Draws at most `limit` lines. Of more, the middle is left out, and a row says so. */
function drawEnds(
  lines: readonly Line[],
  limit: number,
  draw: (line: Line, previous: Line | undefined) => string,
): string[] {
  const drawAll = (part: readonly Line[]): string[] =>
    part.map((line, index) => draw(line, part[index - 1]));
  if (lines.length <= limit) return drawAll(lines);
  const half = Math.floor(limit / 2);
  return [
    ...drawAll(lines.slice(0, half)),
    drawGap(`${lines.length - 2 * half} lines are left out`),
    ...drawAll(lines.slice(-half)),
  ];
}

function drawFold({ folded, until }: FoldedLine, limit: number, axes: Axes): string {
  const summary = `${folded.length} more like these, until ${inSeconds(until - axes.start)}`;
  const rows = drawEnds(folded, limit, (line) => drawLine(line as SingleLine, axes));
  return `<li class="fold"><details><summary>${summary}</summary><ol>${rows.join('\n')}</ol></details></li>`;
}

function drawPause(previous: Line | undefined, line: Line): string {
  // A folded line says itself how much time it covers.
  if (!previous || 'folded' in previous) return '';
  const pauseMs = line.stamp.time - previous.stamp.time;
  return pauseMs >= MIN_MARKED_PAUSE_MS ? drawGap(`${pauseMs / 1000} s later`) : '';
}

function drawGap(text: string): string {
  return `<li class="gap"><time></time><div>${text}</div></li>`;
}

function drawLine(line: SingleLine, { lanes, start }: Axes): string {
  const lane = line.channel && lanes.get(line.channel);
  const { classes, html } = 'entry' in line ? drawEntry(line.entry, lane) : drawNote(line, lane);
  const time = inSeconds(line.stamp.time - start);
  const place = lane === undefined ? '' : ` style="--at:${lane}" title="Connection ${lane}"`;
  return `<li class="${classes}"${place}><time>${time}</time><div>${html}</div></li>`;
}

interface RowContent {
  readonly classes: string;
  readonly html: string;
}

/** A note about one connection is a label on its lane. Any other is a band across all lanes. */
function drawNote({ text, kind }: Note, lane: number | undefined): RowContent {
  const html = escapeHtml(maskBody(text));
  if (lane === undefined) return { classes: 'moment', html };
  const tone = kind === 'aside' ? 'state' : 'fault';
  return { classes: `none note ${tone}`, html: `<span>${html}</span>` };
}

function drawEntry(entry: ShownEntry, lane: number | undefined): RowContent {
  const { direction, tone, text, unfold } = viewOfEntry(entry);
  const spoken = `<i class="for-screen-reader">Connection ${lane}. ${DIRECTION_IN_WORDS[direction]}</i>`;
  const shown = unfold
    ? `<details><summary>${escapeHtml(text)}</summary><pre>${escapeHtml(unfold())}</pre></details>`
    : `<span>${escapeHtml(text)}</span>`;
  return { classes: `${direction} ${tone}`, html: spoken + shown };
}
