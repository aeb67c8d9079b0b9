// Decides whether one sent message is what a test has described. The matchers bring their runner's
// equality. `nextMessage()` and `server.answer()` work with no runner, and ask only for some fields.
import { isBlob, isBytes, sameBytes, sizeOf, tagOf } from '../../base/bytes.js';
import { usageErrorIn } from '../../base/errors.js';
import { hasFields } from '../../base/has-fields.js';
import { preview, previewValue } from '../../base/preview.js';
import { isThenable } from '../../base/thenable.js';
import { isMessageData } from './codec.js';
import type { Connection } from './connection.js';
import { decodesBinary, readMessage, valueOf } from './decoding.js';
import type { MessageData } from './public-types.js';

/** The result of a comparison that cannot be decided until a Blob has been read. */
export const DEPENDS_ON_BLOB = 'depends on a Blob';
export type MatchResult = boolean | typeof DEPENDS_ON_BLOB;

interface Equality {
  equals(actual: unknown, expected: unknown): boolean;
}

/** A match of `nextMessage()` or `server.answer()`, once it has been checked. */
export interface MessageFilter {
  /** The match in words, for an error. */
  describe(): string;
  /** Throws what a predicate throws. */
  accepts(connection: Connection, data: MessageData): boolean;
}

/** Whether the expectation is about a message's decoded value, and not about its text or bytes. */
export function expectsValue(expected: unknown): boolean {
  return !expectsData(expected) && !isClassMatcher(expected);
}

function expectsData(expected: unknown): expected is MessageData | RegExp {
  return isMessageData(expected) || tagOf(expected) === 'RegExp';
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
  equality: Equality,
): MatchResult {
  if (expectsData(expected)) {
    const result = matchData(data, expected);
    if (result !== false || !connection.codec) return result;
    // A codec's value may be text or bytes itself, as when MessagePack carries the string 'ping'.
    if (isBlob(data) && decodesBinary(connection)) return DEPENDS_ON_BLOB;
    const value = connection.codec.read(data);
    return isMessageData(value) && matchData(value, expected);
  }
  if (isBlob(data) && decodesBinary(connection) && !isClassMatcher(expected)) {
    return DEPENDS_ON_BLOB;
  }
  return matchesValue(data, valueOf(connection, data), expected, equality);
}

function matchData(data: MessageData, expected: MessageData | RegExp): MatchResult {
  if (typeof expected === 'string') return data === expected;
  if (!isMessageData(expected)) return typeof data === 'string' && data.search(expected) >= 0;
  if (typeof data === 'string' || sizeOf(data) !== sizeOf(expected)) return false;
  if (isBytes(data) && isBytes(expected)) return sameBytes(data, expected);
  return data === expected ? true : DEPENDS_ON_BLOB;
}

/** Compares with the message's value. An asymmetric matcher is tried on the raw message as well. */
function matchesValue(
  data: MessageData,
  value: unknown,
  expected: unknown,
  equality: Equality,
): boolean {
  const valueMatches = value !== undefined && equality.equals(value, expected);
  const { asymmetricMatch, inverse } = Object(expected) as Record<string, unknown>;
  if (typeof asymmetricMatch !== 'function') return valueMatches;
  // `expect.not.objectContaining` would pass any raw text, so it must hold for both forms.
  if (inverse) return (value === undefined || valueMatches) && equality.equals(data, expected);
  return valueMatches || equality.equals(data, expected);
}

/** Checks a match that the test has given to `call`. No match but a predicate can accept a Blob's content. */
export function toMessageFilter(call: string, match: unknown): MessageFilter {
  if (typeof match === 'function') {
    return {
      describe: () => 'the predicate',
      accepts: (connection, data) => checkVerdict(call, match(readMessage(connection, data))),
    };
  }
  if (match === undefined || typeof match === 'symbol' || isBlob(match) || isThenable(match)) {
    const remedy = 'Give an object of fields, a string, a RegExp, bytes or a predicate.';
    const problem = `the match is ${preview(match)}, which no message can match. ${remedy}`;
    throw usageErrorIn(call, problem, TypeError);
  }
  return {
    describe: () => (tagOf(match) === 'RegExp' ? preview(match) : previewValue(match)),
    accepts: (connection, data) =>
      matchMessage(connection, data, match, { equals: hasFields }) === true,
  };
}

/** A promise is truthy, so an async predicate would accept every message. */
function checkVerdict(call: string, verdict: unknown): boolean {
  if (!isThenable(verdict)) return Boolean(verdict);
  const problem = 'the predicate returned a promise. It must return true or false at once.';
  throw usageErrorIn(call, problem, TypeError);
}
