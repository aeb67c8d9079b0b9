// What the matchers add to network/connection/matching.ts: checks of an expectation, and words for it.
import { isBlob } from '../../base/bytes.js';
import { usageError } from '../../base/errors.js';
import { truncate, preview } from '../../base/preview.js';
import { isMessageData } from '../../network/connection/codec.js';
import type { Connection } from '../../network/connection/connection.js';
import { decodesBinary, valueOf } from '../../network/connection/decoding.js';
import {
  DEPENDS_ON_BLOB,
  expectsValue,
  type MatchResult,
} from '../../network/connection/matching.js';
import type { Runner } from './matcher.js';

const MAX_EXPECTED_CHARACTERS = 400;
const LINE_BREAK_AND_INDENT = /\s*\n\s*/g;

/** Explains why no expected value can match, if only binary messages were sent and none decodes. */
export function whyNoValueCanMatch(
  connection: Connection,
  sought: readonly unknown[] = [],
): string | undefined {
  const { sent, codec } = connection;
  const sentOnlyBinary = sent.length > 0 && sent.every((data) => typeof data !== 'string');
  if (!sentOnlyBinary || !sought.some(expectsValue)) return undefined;
  if (codec?.isJson) {
    return "Only binary messages were sent, and the codec 'json' reads only text. Give a codec whose decode reads them.";
  }
  if (!decodesBinary(connection)) {
    return 'Only binary messages were sent, which no value can match. Give install({ decode }) a function that reads them.';
  }
  if (sent.some((data) => isBlob(data) || valueOf(connection, data) !== undefined)) {
    return undefined;
  }
  const decoder = codec ? "the codec's decode" : "the option 'decode'";
  return `Only binary messages were sent, and ${decoder} threw or gave undefined for each, so no value can match.`;
}

/** Throws if the match is undecided, since a guess could pass wrongly with or without `.not`. */
export function requireDecided(call: string, match: MatchResult): boolean {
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
  if (isMessageData(expected)) return preview(expected);
  const oneLine = runner.print(expected).replace(LINE_BREAK_AND_INDENT, ' ');
  return truncate(oneLine, MAX_EXPECTED_CHARACTERS);
}
