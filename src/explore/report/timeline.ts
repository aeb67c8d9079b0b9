// The transcripts of several connections as one list, in order of time.
import { isBytes, viewOf } from '../../base/bytes.js';
import type { Channel } from '../../network/channel.js';
import { entriesOf, type ShownEntry } from '../../network/connection/transcript-preview.js';
import type { Timestamp } from '../../network/history.js';

/** Something that happened beside the transcripts. */
export interface Note {
  readonly stamp: Timestamp;
  readonly text: string;
  readonly channel?: Channel;
  /** The default, a `turn` of events, is a fault, an early return or the failure. An `aside` is a consequence, and a `call` is a dependency's. */
  readonly kind?: 'turn' | 'aside' | 'call';
}

export type Line = { readonly stamp: Timestamp; readonly channel?: Channel } & (
  | { readonly entry: ShownEntry; readonly index: number }
  | Note
  /** Stands for more lines like those just before, of which the last came at the time `until`. */
  | { readonly folded: readonly Line[]; readonly until: number }
);

/** All that there is to draw of a test or a run. */
export interface Timeline {
  readonly channels: readonly Channel[];
  readonly notes?: readonly Note[];
  /** Epoch milliseconds. Default: when the first connection was made. */
  readonly start?: number;
  readonly headline?: string;
}

const TIMELINE = Symbol.for('ws-double.story');

/** The timeline is kept behind a function, so that a runner does not copy it to another process. */
export function attachTimeline(error: Error, timeline: Timeline): void {
  Object.defineProperty(error, TIMELINE, { value: () => timeline });
}

export function timelineIn(error: unknown): Timeline | undefined {
  return (error as { [TIMELINE]?: () => Timeline } | undefined)?.[TIMELINE]?.();
}

/** The longest round of a loop, such as a reconnect with its greetings. */
const MAX_PERIOD = 24;
const MIN_FOLDED = 3;
/** A message that is longer than these is no heartbeat, and is never folded. */
const MAX_HEARTBEAT_LENGTH = 200;
const MAX_HEARTBEAT_BYTES = 32;

/** Merges transcripts and notes by time, and folds what repeats: past `tooLong` lines, even in one instant. */
export function toLines(
  channels: readonly Channel[],
  notes: readonly Note[] = [],
  tooLong = Infinity,
): Line[] {
  const timed = foldRepeats(mergeLines(channels, notes), shapeOf);
  return timed.length > tooLong ? foldRepeats(timed, shapeOf, { withinInstant: true }) : timed;
}

/** Every entry of the transcripts and every note, in the order in which they happened. */
export function mergeLines(channels: readonly Channel[], notes: readonly Note[] = []): Line[] {
  const lines: Line[] = channels.flatMap((channel) =>
    entriesOf(channel, Infinity).map((entry, at) => {
      const index = 'index' in entry ? entry.index : at;
      return { stamp: channel.history.stampOf(index), channel, entry, index };
    }),
  );
  return lines.concat(notes).sort((a, b) => a.stamp.order - b.stamp.order);
}

const withoutNumbers = (text: string): string => text.replace(/(?!^)\b\d+/g, '0');

/** The same for lines that differ only in their numbers, as heartbeats count or tell the time. */
function shapeOf(line: Line): string | undefined {
  if ('folded' in line) return undefined;
  if ('text' in line) return line.kind === 'call' ? withoutNumbers(line.text) : undefined;
  const { entry, channel } = line;
  const start = `${channel!.address.pathname} ${entry.type}`;
  if ('text' in entry) {
    return `${start} ${entry.status} ${withoutNumbers(entry.text.replace(/\?\S*/, ''))}`;
  }
  if (!('data' in entry)) return `${start} ${'code' in entry ? entry.code : ''}`;
  const text = entry.decoded ?? entry.data;
  if (typeof text === 'string') {
    return text.length > MAX_HEARTBEAT_LENGTH ? undefined : `${start} ${withoutNumbers(text)}`;
  }
  return isBytes(text) && text.byteLength <= MAX_HEARTBEAT_BYTES
    ? `${start} bytes ${viewOf(text)}`
    : undefined;
}

/**
 * Replaces the middle of each repetition with one line, and keeps its first round and its last. Two lines
 * are alike if `keyOf` gives the same text for both. A line with no key is never folded.
 */
export function foldRepeats(
  lines: Line[],
  keyOf: (line: Line) => string | undefined,
  { withinInstant = false } = {},
): Line[] {
  const keys = lines.map(keyOf);
  const repeats = (at: number, period: number): boolean =>
    !!keys[at] &&
    keys[at] === keys[at - period] &&
    (withinInstant || lines[at]!.stamp.time > lines[at - period]!.stamp.time);
  const result: Line[] = [];
  for (let at = 0; at < lines.length;) {
    // Find the period whose repetition reaches furthest from this line.
    let period = 0;
    let end = at;
    for (let each = 1; each <= MAX_PERIOD && end < lines.length; each++) {
      let next = at + each;
      while (repeats(next, each)) next++;
      if (next - at - 2 * each >= MIN_FOLDED && next > end) {
        period = each;
        end = next;
      }
    }
    if (period === 0) {
      result.push(lines[at++]!);
      continue;
    }
    const first = at + period;
    const last = end - period;
    const { stamp, channel } = lines[first]!;
    const until = lines[last - 1]!.stamp.time;
    const more = { stamp, channel, folded: lines.slice(first, last), until };
    result.push(...lines.slice(at, first), more, ...lines.slice(last, end));
    at = end;
  }
  return result;
}
