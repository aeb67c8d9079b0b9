// The transcripts of several connections as one list, in order of time.
import { isBytes, viewOf } from '../../base/bytes.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Timestamp } from '../../network/history.js';
import { entriesOf, type ShownEntry } from '../../network/connection/transcript-preview.js';

/** Something that happened beside the transcripts. */
export interface Note {
  readonly stamp: Timestamp;
  readonly text: string;
  readonly connection?: Connection;
  /** The default, a `turn` of events, is a fault, a moment or the failure. A `call` is one of a dependency. */
  readonly kind?: 'turn' | 'aside' | 'call';
}

export type Line = { readonly stamp: Timestamp; readonly connection?: Connection } & (
  | { readonly entry: ShownEntry; readonly index: number }
  | Note
  /** So many more lines like those just before, up to that time. */
  | { readonly folded: number; readonly until: number }
);

/** All that there is to draw of a test or a run. */
export interface Timeline {
  readonly connections: readonly Connection[];
  readonly notes?: readonly Note[];
  /** Epoch milliseconds. Default: when the first connection was made. */
  readonly start?: number;
  readonly headline?: string;
}

const TIMELINE = Symbol.for('ws-double.story');

/** As a function, so that a runner which copies the error to another process leaves it behind. */
export function attachTimeline(error: Error, story: Timeline): void {
  Object.defineProperty(error, TIMELINE, { value: () => story });
}

export function timelineIn(error: unknown): Timeline | undefined {
  return (error as { [TIMELINE]?: () => Timeline } | undefined)?.[TIMELINE]?.();
}

/** The longest round of a loop, such as a reconnect with its greetings. */
const MAX_PERIOD = 24;
const MIN_FOLDED = 3;
const MAX_HEARTBEAT = 200;

/** Of a story longer than `tooLong`, it also folds what repeats within one instant. */
export function toLines(
  connections: readonly Connection[],
  notes: readonly Note[] = [],
  tooLong = Infinity,
): Line[] {
  const lines: Line[] = connections.flatMap((connection) =>
    entriesOf(connection, Infinity).map((entry, at) => {
      const index = 'index' in entry ? entry.index : at;
      return { stamp: connection.history.stampOf(index), connection, entry, index };
    }),
  );
  const sorted = lines.concat(notes).sort((a, b) => a.stamp.order - b.stamp.order);
  const timed = fold(sorted, false);
  return timed.length > tooLong ? fold(timed, true) : timed;
}

const withoutNumbers = (text: string): string => text.replace(/(?!^)\b\d+/g, '0');

/** The same for lines that differ only in their numbers, as heartbeats count or tell the time. */
function shapeOf(line: Line): string | undefined {
  if ('folded' in line) return undefined;
  if ('text' in line) return line.kind === 'call' ? withoutNumbers(line.text) : undefined;
  const { entry, connection } = line;
  const start = `${connection!.request.address.pathname} ${entry.type}`;
  if ('text' in entry) {
    return `${start} ${entry.status} ${withoutNumbers(entry.text.replace(/\?\S*/, ''))}`;
  }
  if (!('data' in entry)) return `${start} ${'code' in entry ? entry.code : ''}`;
  const text = entry.decoded ?? entry.data;
  if (typeof text === 'string') {
    return text.length > MAX_HEARTBEAT ? undefined : `${start} ${withoutNumbers(text)}`;
  }
  return isBytes(text) && text.byteLength <= 32 ? `${start} bytes ${viewOf(text)}` : undefined;
}

/** Of lines that repeat, keeps the first round and the last. */
function fold(lines: Line[], withinInstant: boolean): Line[] {
  const shapes = lines.map(shapeOf);
  const repeats = (at: number, period: number): boolean =>
    !!shapes[at] &&
    shapes[at] === shapes[at - period] &&
    (withinInstant || lines[at]!.stamp.time > lines[at - period]!.stamp.time);
  const result: Line[] = [];
  for (let at = 0; at < lines.length;) {
    let [period, end] = [0, at];
    for (let each = 1; each <= MAX_PERIOD && end < lines.length; each++) {
      let next = at + each;
      while (repeats(next, each)) next++;
      if (next - at - 2 * each >= MIN_FOLDED && next > end) [period, end] = [each, next];
    }
    if (period === 0) {
      result.push(lines[at++]!);
      continue;
    }
    const [first, last] = [at + period, end - period];
    const { stamp, connection } = lines[first]!;
    const until = lines[last - 1]!.stamp.time;
    const more = { stamp, connection, folded: last - first, until };
    result.push(...lines.slice(at, first), more, ...lines.slice(last, end));
    at = end;
  }
  return result;
}
