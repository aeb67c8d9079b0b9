// Finds the sent message that is most like the expected one, and has the runner show the difference.
import { isBlob, isBytes, tagOf, toHex, viewOf } from '../../base/bytes.js';
import { commonEnds } from '../../base/common-ends.js';
import { isObject } from '../../base/json.js';
import { mask } from '../../base/mask.js';
import type { Connection } from '../../network/connection/connection.js';
import type { MessageData } from '../../network/connection/public-types.js';
import type { Finding, Runner } from './matcher.js';
import { valueOf } from './message-match.js';

const MAX_COMPARED = 500;
const MAX_LINES = 30;
const MAX_LINE_LENGTH = 400;
/** How much is shown of long text, and of bytes, on each side of the first difference. */
const TEXT_MARGIN = 40;
const BYTE_MARGIN = 8;

/** Two values, made ready for a diff that shows only what fails the match. */
interface Pair {
  expected: unknown;
  actual: unknown;
  /** More for the more alike. */
  likeness: number;
  /** Where text or bytes first differ. */
  place?: string;
}

/** Nothing, if no message is of the expected kind. */
export function describeDifference(
  { sought, compared }: Finding,
  connection: Connection,
  runner: Runner,
): string | undefined {
  const { sent } = connection;
  const expected = compared ? compared.expected : sought?.[0];
  if (expected === undefined) return undefined;
  const from = compared?.index ?? sent.length - MAX_COMPARED;
  const to = compared ? from + 1 : sent.length;
  let best: (Pair & { index: number }) | undefined;
  for (let index = Math.max(from, 0); index < Math.min(to, sent.length); index++) {
    const pair = pairMessage(expected, connection, sent[index]!, runner);
    if (pair && (!best || pair.likeness >= best.likeness)) best = { ...pair, index };
  }
  const diff = best && runner.diff(best.expected, best.actual);
  if (!best || !diff) return undefined;
  const lines = diff.split('\n');
  const shown = lines.slice(0, MAX_LINES).map((line) => mask(line.slice(0, MAX_LINE_LENGTH)));
  if (lines.length > MAX_LINES) shown.push(`... ${lines.length - MAX_LINES} more lines`);
  const title = `The nearest message, at index ${best.index}, differs${best.place ?? ''}:`;
  return [title, ...shown].join('\n');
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
  // Masked first: the excerpt might begin after a credential's name.
  const skipped = mask(actual.slice(0, start)).length - TEXT_MARGIN;
  const excerpt = (text: string): string => {
    const head = mask(text.slice(0, start + TEXT_MARGIN));
    const shown = skipped > 0 ? `...${head.slice(skipped)}` : head;
    return text.length > start + TEXT_MARGIN ? `${shown}...` : shown;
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
  const from = Math.max(start - BYTE_MARGIN, 0);
  const excerpt = (bytes: Uint8Array): string =>
    `${from > 0 ? '... ' : ''}${toHex(bytes.subarray(from, start + BYTE_MARGIN))}` +
    (bytes.length > start + BYTE_MARGIN ? ' ...' : '');
  return {
    expected: excerpt(expected),
    actual: excerpt(actual),
    likeness: (start + end) / Math.max(expected.length, actual.length, 1),
    place: ` from byte ${start}`,
  };
}

/** Each part that matches, as under `expect.any()`, is the same on both sides. */
function pairJson(wanted: unknown, actual: unknown, runner: Runner): Pair {
  if (runner.equals(actual, wanted)) return { expected: actual, actual, likeness: 1 };
  if (typeof wanted === 'string' && typeof actual === 'string') {
    const pair = pairText(wanted, actual);
    return { ...pair, likeness: pair.likeness / 2, place: undefined };
  }
  const { asymmetricMatch, sample, inverse } = Object(wanted) as Record<string, unknown>;
  const isPartial = !!asymmetricMatch && !inverse && tagOf(sample) === 'Object' && isObject(actual);
  const expected = isPartial ? { ...actual, ...(sample as object) } : wanted;
  const isAlike = typeof actual === 'object' && tagOf(actual) === tagOf(expected);
  if (!isAlike || !actual || (asymmetricMatch && !isPartial)) {
    return { expected, actual, likeness: 0 };
  }

  const copy = (value: unknown): Record<string, unknown> =>
    (Array.isArray(value) ? [...value] : { ...(value as object) }) as Record<string, unknown>;
  const [left, right] = [copy(expected), copy(actual)];
  const names = Object.keys(isPartial ? (sample as object) : { ...left, ...right });
  let likeness = 0;
  for (const name of names) {
    if (!Object.hasOwn(left, name) || !Object.hasOwn(right, name)) continue;
    const pair = pairJson(left[name], right[name], runner);
    [left[name], right[name]] = [pair.expected, pair.actual];
    likeness += (0.1 + 0.9 * pair.likeness) / names.length;
  }
  return { expected: left, actual: right, likeness };
}
