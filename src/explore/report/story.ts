// The transcripts of several connections as one list, in order of time.
import { isBytes, viewOf } from '../../base/bytes.js';
import type { Connection } from '../../connection/connection.js';
import type { TranscriptEntry } from '../../connection/public-types.js';
import type { Stamp } from '../../connection/history.js';

/** Something that happened beside the transcripts: a fault, a moment or the failure. */
export interface Note {
  readonly stamp: Stamp;
  readonly text: string;
  readonly connection?: Connection;
}

export type Line = { readonly stamp: Stamp; readonly connection?: Connection } & (
  | { readonly entry: TranscriptEntry }
  | { readonly text: string }
  /** So many more messages like those just before, up to that time. */
  | { readonly folded: number; readonly until: number }
);

/** All that there is to draw of a test or a run. */
export interface Story {
  readonly connections: readonly Connection[];
  readonly notes?: readonly Note[];
  /** Epoch milliseconds. Default: when the first connection was made. */
  readonly start?: number;
  readonly headline?: string;
}

const STORY = Symbol.for('ws-double.story');

/** As a function, so that a runner which copies the error to another process leaves it behind. */
export function attachStory(error: Error, story: Story): void {
  Object.defineProperty(error, STORY, { value: () => story });
}

export function storyIn(error: unknown): Story | undefined {
  return (error as { [STORY]?: () => Story } | undefined)?.[STORY]?.();
}

/** The longest round of a heartbeat: a ping and a pong each way, on two connections. */
const MAX_PERIOD = 8;
const MIN_FOLDED = 3;
const MAX_HEARTBEAT = 200;

export function tell(connections: readonly Connection[], notes: readonly Note[] = []): Line[] {
  const lines: Line[] = connections.flatMap((connection) =>
    connection.transcript.map((entry, index) => ({
      stamp: connection.history.stampOf(index),
      connection,
      entry,
    })),
  );
  const sorted = lines.concat(notes).sort((a, b) => a.stamp.order - b.stamp.order);
  const numbers = new Map(connections.map((connection, index) => [connection, index]));
  const shapes = sorted.map((line) => {
    const shape = 'entry' in line ? shapeOf(line.entry) : undefined;
    return shape && `${numbers.get(line.connection!)} ${shape}`;
  });
  return fold(sorted, shapes);
}

/** The same for messages that differ only in their numbers, as heartbeats count or tell the time. */
function shapeOf(entry: TranscriptEntry): string | undefined {
  if (entry.type !== 'sent' && entry.type !== 'received') return undefined;
  const { data, type } = entry;
  if (typeof data === 'string') {
    return data.length > MAX_HEARTBEAT ? undefined : type + data.replace(/(?!^)\b\d+/g, '0');
  }
  return isBytes(data) && data.byteLength <= 32 ? `${type} bytes ${viewOf(data)}` : undefined;
}

/** Of messages that repeat as time passes, keeps the first round and the last. */
function fold(lines: Line[], shapes: (string | undefined)[]): Line[] {
  const result: Line[] = [];
  for (let at = 0; at < lines.length;) {
    let [period, end] = [0, at];
    for (let each = 1; each <= MAX_PERIOD; each++) {
      let next = at + each;
      while (
        shapes[next] &&
        shapes[next] === shapes[next - each] &&
        lines[next]!.stamp.time > lines[next - each]!.stamp.time
      ) {
        next++;
      }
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
