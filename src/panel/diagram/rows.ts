// The rows of the diagram, as the items of an HTML list.
import { maskBody } from '../../base/mask.js';
import type { Line, Note } from '../../explore/report/timeline.js';
import type { Connection } from '../../network/connection/connection.js';
import type { ShownEntry } from '../../network/connection/transcript-preview.js';
import { DIRECTION_IN_WORDS, inSeconds, viewOfEntry } from '../entry-view.js';
import { escapeHtml } from './escape-html.js';

const MIN_MARKED_PAUSE_MS = 1000;
/** Of more lines than this, the middle is left out. */
const MAX_LINES = 4000;

/** What decides where a line is drawn. */
export interface Axes {
  /** The number of each connection's lane, from 1. */
  readonly lanes: ReadonlyMap<Connection, number>;
  /** The time that is shown as 0, in epoch milliseconds. */
  readonly start: number;
}

export function drawRows(lines: readonly Line[], axes: Axes): string[] {
  const leftOut = lines.length - MAX_LINES;
  if (leftOut <= 0) return drawWithPauses(lines, axes);
  return [
    ...drawWithPauses(lines.slice(0, MAX_LINES / 2), axes),
    drawGap(`${leftOut} lines are left out`),
    ...drawWithPauses(lines.slice(-MAX_LINES / 2), axes),
  ];
}

function drawWithPauses(lines: readonly Line[], axes: Axes): string[] {
  return lines.map((line, index) => drawPause(lines[index - 1], line) + drawLine(line, axes));
}

function drawPause(previous: Line | undefined, line: Line): string {
  // A folded line says itself how much time it covers.
  if (!previous || 'folded' in previous || 'folded' in line) return '';
  const pauseMs = line.stamp.time - previous.stamp.time;
  return pauseMs >= MIN_MARKED_PAUSE_MS ? drawGap(`${pauseMs / 1000} s later`) : '';
}

function drawGap(text: string): string {
  return `<li class="gap"><time></time><div>${text}</div></li>`;
}

function drawLine(line: Line, { lanes, start }: Axes): string {
  if ('folded' in line) {
    return drawGap(`${line.folded} more like these, until ${inSeconds(line.until - start)}`);
  }
  const lane = line.connection && lanes.get(line.connection);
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
