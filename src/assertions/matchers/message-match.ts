// Decides whether one sent message matches what a test expects.
import { isBlob, isBytes, sameBytes, sizeOf, tagOf } from '../../base/bytes.js';
import { usageError } from '../../base/errors.js';
import { parseJson } from '../../base/json.js';
import { truncate, preview } from '../../base/preview.js';
import type { Connection } from '../../network/connection/connection.js';
import { decode } from '../../network/connection/messages.js';
import type { MessageData } from '../../network/connection/public-types.js';
import type { Runner } from './matcher.js';

const MAX_EXPECTED_CHARACTERS = 400;
const LINE_BREAK_AND_INDENT = /\s*\n\s*/g;

/** The result of a comparison that cannot be decided until a Blob has been read. */
export const DEPENDS_ON_BLOB = 'depends on a Blob';
type Match = boolean | typeof DEPENDS_ON_BLOB;

/** What a message is compared as, if it has a value: its JSON, or what the option `decode` makes of it. */
export function valueOf(connection: Connection, data: MessageData): unknown {
  if (!isBytes(data)) return parseJson(data);
  const decoded = decode(connection, data);
  return decoded && 'value' in decoded ? decoded.value : undefined;
}

/** Explains why no expected value can match, if only binary messages were sent and none decodes. */
export function whyNoValueCanMatch(
  connection: Connection,
  sought: readonly unknown[] = [],
): string | undefined {
  const { sent, network } = connection;
  const sentOnlyBinary = sent.length > 0 && sent.every((data) => typeof data !== 'string');
  if (!sentOnlyBinary || !sought.some(expectsValue)) return undefined;
  if (!network.options.decode) {
    return 'Only binary messages were sent, which no value can match. Give install({ decode }) a function that reads them.';
  }
  if (sent.some((data) => isBlob(data) || valueOf(connection, data) !== undefined)) {
    return undefined;
  }
  return "Only binary messages were sent, and the option 'decode' threw or gave undefined for each, so no value can match.";
}

function isRaw(value: unknown): boolean {
  return typeof value === 'string' || isBytes(value) || isBlob(value);
}

/** Whether the expectation is about a message's decoded value, and not about its text or bytes. */
function expectsValue(expected: unknown): boolean {
  return !isRaw(expected) && tagOf(expected) !== 'RegExp' && !isClassMatcher(expected);
}

/**
 * Whether this is a matcher such as `expect.any(ArrayBuffer)`, which is meant for the raw message.
 * Jest and Vitest keep the class in `sample`, and Jasmine keeps it in `expectedObject`.
 */
function isClassMatcher(expected: unknown): boolean {
  const { asymmetricMatch, sample, expectedObject } = Object(expected) as Record<string, unknown>;
  const kind = sample ?? expectedObject;
  return Boolean(asymmetricMatch) && typeof kind === 'function' && kind !== Object;
}

export function matchMessage(
  connection: Connection,
  data: MessageData,
  expected: unknown,
  runner: Runner,
): Match {
  if (typeof expected === 'string') return data === expected;
  if (tagOf(expected) === 'RegExp') {
    return typeof data === 'string' && data.search(expected as RegExp) >= 0;
  }
  if (isBytes(expected) || isBlob(expected)) {
    if (typeof data === 'string' || sizeOf(data) !== sizeOf(expected)) return false;
    if (isBytes(data) && isBytes(expected)) return sameBytes(data, expected);
    return data === expected ? true : DEPENDS_ON_BLOB;
  }
  if (isBlob(data) && connection.network.options.decode && !isClassMatcher(expected)) {
    return DEPENDS_ON_BLOB;
  }
  return matchesValue(data, valueOf(connection, data), expected, runner);
}

/** Compares with the message's value. An asymmetric matcher is tried on the raw message as well. */
function matchesValue(
  data: MessageData,
  value: unknown,
  expected: unknown,
  runner: Runner,
): boolean {
  const valueMatches = value !== undefined && runner.equals(value, expected);
  const { asymmetricMatch, inverse } = Object(expected) as Record<string, unknown>;
  if (typeof asymmetricMatch !== 'function') return valueMatches;
  // `expect.not.objectContaining` would pass any raw text, so it must hold for both forms.
  if (inverse) return (value === undefined || valueMatches) && runner.equals(data, expected);
  return valueMatches || runner.equals(data, expected);
}

/** Throws if the match is undecided, since a guess could pass wrongly with or without `.not`. */
export function requireDecided(call: string, match: Match): boolean {
  if (match === DEPENDS_ON_BLOB) throw unreadBlobError(call);
  return match;
}

export function unreadBlobError(call: string): Error {
  return usageError(
    `${call}: the answer depends on a Blob, which cannot be read synchronously. Await toEventuallySend() instead.`,
  );
}

export function checkExpected(call: string, expected: unknown): void {
  if (expected !== undefined && typeof expected !== 'function') return;
  throw usageError(
    `${call}: the expected message is ${preview(expected)}, which no message can match. ` +
      'Give a string, a RegExp, bytes, a JSON value or an asymmetric matcher.',
    TypeError,
  );
}

export function printExpected(expected: unknown, runner: Runner): string {
  if (isRaw(expected)) return preview(expected);
  const oneLine = runner.print(expected).replace(LINE_BREAK_AND_INDENT, ' ');
  return truncate(oneLine, MAX_EXPECTED_CHARACTERS);
}
