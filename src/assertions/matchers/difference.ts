// Finds the sent message that is most like the expected one, and has the runner show the difference.
import { isBlob, isBytes, tagOf, toHex, viewOf } from '../../base/bytes.js';
import { commonEnds } from '../../base/common-ends.js';
import { isObject } from '../../base/json.js';
import { mask } from '../../base/mask.js';
import { startOf } from '../../base/preview.js';
import type { Connection } from '../../network/connection/connection.js';
import type { MessageData } from '../../network/connection/public-types.js';
import type { Finding, Runner } from './matcher.js';
import { valueOf } from '../../network/connection/decoding.js';

const MAX_MESSAGES_COMPARED = 500;
const MAX_LINES = 30;
const MAX_LINE_LENGTH = 400;
/** How much is shown of long text, and of bytes, on each side of the first difference. */
const MARGIN_CHARACTERS = 40;
const MARGIN_BYTES = 8;

/** How much of a member's likeness comes from its name alone. The rest comes from its value. */
const NAME_WEIGHT = 0.1;

/** Two values, made ready for a diff that shows only what fails the match. */
interface Pair {
  expected: unknown;
  actual: unknown;
  /** From 0 for values that have nothing in common, to 1 for values that match. */
  likeness: number;
  /** Where text or bytes first differ. */
  place?: string;
}

/** Returns undefined if no message is of the expected kind, or the runner shows no difference. */
export function describeDifference(
  finding: Finding,
  connection: Connection,
  runner: Runner,
): string | undefined {
  const nearest = findNearest(finding, connection, runner);
  if (!nearest) return undefined;
  const diff = runner.diff(nearest.expected, nearest.actual);
  if (!diff) return undefined;
  const lines = diff.split('\n');
  const shown = lines.slice(0, MAX_LINES).map((line) => mask(startOf(line, MAX_LINE_LENGTH)));
  if (lines.length > MAX_LINES) shown.push(`... ${lines.length - MAX_LINES} more lines`);
  const title = `The nearest message, at index ${nearest.index}, differs${nearest.place ?? ''}:`;
  return [title, ...shown].join('\n');
}

/** The message that the finding names, or else the most alike of the recent ones. The latest wins a tie. */
function findNearest(
  { sought, compared }: Finding,
  connection: Connection,
  runner: Runner,
): (Pair & { index: number }) | undefined {
  const { sent } = connection;
  const expected = compared ? compared.expected : sought?.[0];
  if (expected === undefined) return undefined;
  const from = compared?.index ?? sent.length - MAX_MESSAGES_COMPARED;
  const to = compared ? from + 1 : sent.length;
  let nearest: (Pair & { index: number }) | undefined;
  for (let index = Math.max(from, 0); index < Math.min(to, sent.length); index++) {
    const pair = pairMessage(expected, connection, sent[index]!, runner);
    if (pair && (!nearest || pair.likeness >= nearest.likeness)) nearest = { ...pair, index };
  }
  return nearest;
}

function pairMessage(
  expected: unknown,
  connection: Connection,
  data: MessageData,
  runner: Runner,
): Pair | undefined {
  if (isBytes(expected)) {
    return isBytes(data) ? pairBytes(viewOf(expected), viewOf(data)) : undefined;
  }
  if (isBlob(expected) || tagOf(expected) === 'RegExp') return undefined;
  if (typeof expected === 'string') {
    return typeof data === 'string' ? pairText(expected, data) : undefined;
  }
  const json = valueOf(connection, data);
  return json === undefined ? undefined : pairJson(expected, json, runner);
}

function pairText(expected: string, actual: string): Pair {
  const [start, end] = commonEnds(expected, actual);
  // The text is masked before it is cut, because the excerpt might begin after a credential's name.
  const skipped = mask(actual.slice(0, start)).length - MARGIN_CHARACTERS;
  const excerpt = (text: string): string => {
    const head = mask(startOf(text, start + MARGIN_CHARACTERS));
    const shown = skipped > 0 ? `...${head.slice(startOf(head, skipped).length)}` : head;
    return text.length > start + MARGIN_CHARACTERS ? `${shown}...` : shown;
  };
  return {
    expected: excerpt(expected),
    actual: excerpt(actual),
    likeness: (start + end) / Math.max(expected.length, actual.length, 1),
    place: ` from character ${start}`,
  };
}

function pairBytes(expected: Uint8Array, actual: Uint8Array): Pair {
  const [start, end] = commonEnds(expected, actual);
  const from = Math.max(start - MARGIN_BYTES, 0);
  const to = start + MARGIN_BYTES;
  const excerpt = (bytes: Uint8Array): string => {
    const before = from > 0 ? '... ' : '';
    const after = bytes.length > to ? ' ...' : '';
    return before + toHex(bytes.subarray(from, to)) + after;
  };
  return {
    expected: excerpt(expected),
    actual: excerpt(actual),
    likeness: (start + end) / Math.max(expected.length, actual.length, 1),
    place: ` from byte ${start}`,
  };
}

/** A part that matches, such as one under `expect.any()`, is made the same on both sides of the pair. */
function pairJson(expected: unknown, actual: unknown, runner: Runner): Pair {
  if (runner.equals(actual, expected)) return { expected: actual, actual, likeness: 1 };
  if (typeof expected === 'string' && typeof actual === 'string') {
    const pair = pairText(expected, actual);
    // Text that is only similar counts for much less than a member that matches.
    return { ...pair, likeness: pair.likeness / 2, place: undefined };
  }

  const { asymmetricMatch, sample, inverse } = Object(expected) as Record<string, unknown>;
  const isObjectContaining = asymmetricMatch && !inverse && tagOf(sample) === 'Object';
  if (isObjectContaining && isObject(actual)) {
    // Members that the sample does not name are copied from the message, so they show no difference.
    const filledIn = { ...actual, ...(sample as object) };
    if (tagOf(actual) !== 'Object') return { expected: filledIn, actual, likeness: 0 };
    return pairMembers(filledIn, actual, runner, Object.keys(sample as object));
  }

  const isSameKind = typeof actual === 'object' && tagOf(actual) === tagOf(expected);
  if (asymmetricMatch || !isSameKind || !actual) return { expected, actual, likeness: 0 };
  return pairMembers(expected as object, actual, runner);
}

/** Pairs two objects or two arrays, member by member. By default, it compares every member of either. */
function pairMembers(expected: object, actual: object, runner: Runner, onlyNames?: string[]): Pair {
  const expectedCopy = shallowCopy(expected);
  const actualCopy = shallowCopy(actual);
  const names = onlyNames ?? Object.keys({ ...expectedCopy, ...actualCopy });
  let likeness = 0;
  for (const name of names) {
    if (!Object.hasOwn(expectedCopy, name) || !Object.hasOwn(actualCopy, name)) continue;
    const pair = pairJson(expectedCopy[name], actualCopy[name], runner);
    expectedCopy[name] = pair.expected;
    actualCopy[name] = pair.actual;
    likeness += (NAME_WEIGHT + (1 - NAME_WEIGHT) * pair.likeness) / names.length;
  }
  return { expected: expectedCopy, actual: actualCopy, likeness };
}

function shallowCopy(value: object): Record<string, unknown> {
  return (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
}
