import { commonEnds } from '../../base/common-ends.js';
import { truncate, preview, previewTail } from '../../base/preview.js';
import { parseMessage } from './message-key.js';

const MAX_COMPARED = 2000;
const MAX_SHOWN = 5;

/** The leaves of a JSON value, by path. */
function flatten(
  value: unknown,
  path: string,
  skipped: ReadonlySet<string>,
  leaves = new Map<string, string>(),
): Map<string, string> {
  const entries = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  if (entries.length === 0) leaves.set(path || 'the value', JSON.stringify(value));
  for (const [name, member] of entries) {
    const step = Array.isArray(value) ? `[${name}]` : path ? `.${name}` : name;
    flatten(skipped.has(name) ? 'any id' : member, path + step, skipped, leaves);
  }
  return leaves;
}

function compare(
  live: string | Uint8Array,
  recorded: string | Uint8Array,
  ids: ReadonlySet<string>,
): [likeness: number, difference: string[]] {
  const [ours, theirs] = [live, recorded].map((data) => {
    const parsed = parseMessage(data);
    return parsed && flatten(parsed.value, '', ids);
  });
  if (ours && theirs) {
    const paths = [...new Set([...ours.keys(), ...theirs.keys()])];
    const show = (leaf?: string): string => (leaf === undefined ? 'absent' : truncate(leaf, 80));
    const lines = paths
      .filter((path) => ours.get(path) !== theirs.get(path))
      .map(
        (path) =>
          `${truncate(path, 80)} is ${show(ours.get(path))}, and was ${show(theirs.get(path))}`,
      );
    if (lines.length > 0) {
      return [1 + (ours.size + theirs.size - lines.length * 2) / paths.length, lines];
    }
  }
  if (typeof live !== typeof recorded) return [-1, ['one is text, and the other is binary']];
  const [start, end] = commonEnds(live, recorded);
  const rest = (data: string | Uint8Array): string => preview(data.slice(start, start + 40));
  return [
    (start + end) / Math.max(live.length, recorded.length, 1),
    [`from position ${start} it is ${rest(live)}, and was ${rest(recorded)}`],
  ];
}

/** The recorded send that is most like a live one, and how they differ. */
export function describeNearest(
  live: string | Uint8Array,
  candidates: (string | Uint8Array)[],
  ids: ReadonlySet<string>,
): string {
  let best: [number, string[], string | Uint8Array] | undefined;
  for (const recorded of candidates.slice(0, MAX_COMPARED)) {
    const [likeness, lines] = compare(live, recorded, ids);
    if (!best || likeness > best[0]) best = [likeness, lines, recorded];
  }
  if (!best) return 'The recording has no send on this socket.';
  return `Nearest:  ${preview(best[2])}\nDifference:${previewTail(best[1].slice(0, MAX_SHOWN), String)}`;
}
