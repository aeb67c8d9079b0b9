import { isBlob, isBytes, sameBytes, sizeOf, tagOf } from '../../base/bytes.js';
import { usageError } from '../../base/errors.js';
import { parseJson } from '../../base/json.js';
import { truncate, preview } from '../../base/preview.js';
import type { Connection } from '../../network/connection/connection.js';
import { decode } from '../../network/connection/messages.js';
import type { MessageData } from '../../network/connection/public-types.js';
import type { Runner } from './matcher.js';

/** Neither yes nor no: the answer is inside a Blob. */
export const UNREAD = 'unread';
type Match = boolean | typeof UNREAD;

/** What a message is compared as, if it has a value: its JSON, or what the option `decode` makes of it. */
export function valueOf(connection: Connection, data: MessageData): unknown {
  if (!isBytes(data)) return parseJson(data);
  const decoded = decode(connection, data);
  return decoded && 'value' in decoded ? decoded.value : undefined;
}

/** Why looking for a value was in vain, if only binary was sent and none of it has one. */
export function binaryDoubt(
  connection: Connection,
  sought: readonly unknown[] = [],
): string | undefined {
  const { sent, network } = connection;
  const isValue = (it: unknown): boolean => !isRaw(it) && tagOf(it) !== 'RegExp' && !isForRaw(it);
  if (sent.length === 0 || !sought.some(isValue) || sent.some((it) => typeof it === 'string')) {
    return undefined;
  }
  if (!network.options.decode) {
    return 'Only binary messages were sent, which no value can match. Give install({ decode }) a function that reads them.';
  }
  if (sent.some((it) => isBlob(it) || valueOf(connection, it) !== undefined)) return undefined;
  return "Only binary messages were sent, and the option 'decode' threw or gave undefined for each, so no value can match.";
}

const isRaw = (it: unknown): boolean => typeof it === 'string' || isBytes(it) || isBlob(it);

/** As `expect.any(ArrayBuffer)` is: its sample is a class. */
function isForRaw(expected: unknown): boolean {
  const { asymmetricMatch, sample, expectedObject } = Object(expected) as Record<string, unknown>;
  const kind = sample ?? expectedObject;
  return !!asymmetricMatch && typeof kind === 'function' && kind !== Object;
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
    return data === expected || UNREAD;
  }

  if (isBlob(data) && connection.network.options.decode && !isForRaw(expected)) return UNREAD;
  const json = valueOf(connection, data);
  const asJson = json !== undefined && runner.equals(json, expected);
  const { asymmetricMatch, inverse } = Object(expected) as Record<string, unknown>;
  if (typeof asymmetricMatch !== 'function') return asJson;
  // `expect.not.objectContaining` would pass any raw text, so it must hold for both forms.
  return inverse
    ? (json === undefined || asJson) && runner.equals(data, expected)
    : asJson || runner.equals(data, expected);
}

/** Refuses to guess, under `.not` as well. */
export function decided(call: string, match: Match): boolean {
  if (match !== UNREAD) return match;
  throw usageError(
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
  return truncate(runner.print(expected).replace(/\s*\n\s*/g, ' '), 400);
}
