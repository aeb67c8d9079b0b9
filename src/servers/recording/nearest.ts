// For the error about a send that the recording lacks: finds the recorded send that is most like it.
import { commonEnds } from '../../base/common-ends.js';
import { truncate, preview, previewTail } from '../../base/preview.js';
import { parseMessage } from './message-key.js';

const MAX_CANDIDATES = 2000;
const MAX_DIFFERENCES_SHOWN = 5;
const MAX_LEAF_CHARACTERS = 80;
/** How many characters or bytes are shown from the place where two messages first differ. */
const EXCERPT_LENGTH = 40;

type Data = string | Uint8Array;

/** The scalars of a JSON value as text, by a path such as `user.roles[0]`. */
type Leaves = Map<string, string>;

interface Comparison {
  /** Greater for messages that are more alike. */
  likeness: number;
  differences: string[];
}

/** Describes the recorded send that is most like a live one, and how they differ. */
export function describeNearest(
  live: Data,
  candidates: Data[],
  idFields: ReadonlySet<string>,
): string {
  let nearest: (Comparison & { recorded: Data }) | undefined;
  for (const recorded of candidates.slice(0, MAX_CANDIDATES)) {
    const comparison = compareJson(live, recorded, idFields) ?? compareRaw(live, recorded);
    if (!nearest || comparison.likeness > nearest.likeness) nearest = { ...comparison, recorded };
  }
  if (!nearest) return 'The recording has no send on this socket.';
  const differences = previewTail(nearest.differences.slice(0, MAX_DIFFERENCES_SHOWN), String);
  return `Nearest:  ${preview(nearest.recorded)}\nDifference:${differences}`;
}

/** Returns undefined unless both messages are JSON, and their values differ. */
function compareJson(
  live: Data,
  recorded: Data,
  idFields: ReadonlySet<string>,
): Comparison | undefined {
  const liveLeaves = leavesOf(live, idFields);
  const recordedLeaves = leavesOf(recorded, idFields);
  if (!liveLeaves || !recordedLeaves) return undefined;
  const paths = [...new Set([...liveLeaves.keys(), ...recordedLeaves.keys()])];
  const differences = paths
    .filter((path) => liveLeaves.get(path) !== recordedLeaves.get(path))
    .map((path) => describeLeaf(path, liveLeaves.get(path), recordedLeaves.get(path)));
  if (differences.length === 0) return undefined;
  // Each path scores 2 if its values are equal, 0 if they differ, and -1 if one message lacks it.
  const score = liveLeaves.size + recordedLeaves.size - 2 * differences.length;
  return { likeness: 1 + score / paths.length, differences };
}

function describeLeaf(
  path: string,
  live: string | undefined,
  recorded: string | undefined,
): string {
  const show = (text = 'absent'): string => truncate(text, MAX_LEAF_CHARACTERS);
  return `${show(path)} is ${show(live)}, and was ${show(recorded)}`;
}

function compareRaw(live: Data, recorded: Data): Comparison {
  if (typeof live !== typeof recorded) {
    return { likeness: -1, differences: ['one is text, and the other is binary'] };
  }
  const [start, end] = commonEnds(live, recorded);
  const excerpt = (data: Data): string => preview(data.slice(start, start + EXCERPT_LENGTH));
  return {
    likeness: (start + end) / Math.max(live.length, recorded.length, 1),
    differences: [`from position ${start} it is ${excerpt(live)}, and was ${excerpt(recorded)}`],
  };
}

/** Returns undefined unless the message is JSON. Every id gets the same value, so that none differs. */
function leavesOf(data: Data, idFields: ReadonlySet<string>): Leaves | undefined {
  const parsed = parseMessage(data);
  if (!parsed) return undefined;
  const leaves: Leaves = new Map();
  function visit(value: unknown, path: string): void {
    const members = typeof value === 'object' && value !== null ? Object.entries(value) : [];
    if (members.length === 0) leaves.set(path || 'the value', JSON.stringify(value));
    for (const [name, member] of members) {
      visit(idFields.has(name) ? 'any id' : member, pathOfMember(value, path, name));
    }
  }
  visit(parsed.value, '');
  return leaves;
}

function pathOfMember(parent: unknown, parentPath: string, name: string): string {
  if (Array.isArray(parent)) return `${parentPath}[${name}]`;
  return parentPath ? `${parentPath}.${name}` : name;
}
