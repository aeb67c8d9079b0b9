import { isBlob, isBytes, sameBytes, sizeOf, tagOf } from '../base/bytes.js';
import { mistake } from '../base/errors.js';
import { parseJson } from '../base/json.js';
import { cut, preview } from '../base/preview.js';
import type { MessageData } from '../connection/public-types.js';
import type { Runner } from './matcher.js';

/** Neither yes nor no: the answer is inside a Blob. */
export const UNREAD = 'unread';
type Match = boolean | typeof UNREAD;

interface AsymmetricMatcher {
  asymmetricMatch?: unknown;
  inverse?: boolean;
}

export function matchMessage(data: MessageData, expected: unknown, runner: Runner): Match {
  if (typeof expected === 'string') return data === expected;
  if (tagOf(expected) === 'RegExp') {
    return typeof data === 'string' && data.search(expected as RegExp) >= 0;
  }
  if (isBytes(expected) || isBlob(expected)) {
    if (typeof data === 'string' || sizeOf(data) !== sizeOf(expected)) return false;
    if (isBytes(data) && isBytes(expected)) return sameBytes(data, expected);
    return data === expected || UNREAD;
  }

  const json = parseJson(data);
  const asJson = json !== undefined && runner.equals(json, expected);
  const { asymmetricMatch, inverse } = Object(expected) as AsymmetricMatcher;
  if (typeof asymmetricMatch !== 'function') return asJson;
  // `expect.not.objectContaining` would pass any raw text, so it must hold for both forms.
  return inverse
    ? (json === undefined || asJson) && runner.equals(data, expected)
    : asJson || runner.equals(data, expected);
}

/** Refuses to guess, under `.not` as well. */
export function decided(call: string, match: Match): boolean {
  if (match !== UNREAD) return match;
  throw mistake(
    `${call}: the answer depends on a Blob, which cannot be read synchronously. Await toEventuallySend() instead.`,
  );
}

export function checkExpected(call: string, expected: unknown): void {
  if (expected !== undefined && typeof expected !== 'function') return;
  throw mistake(
    `${call}: the expected message is ${preview(expected)}, which no message can match. ` +
      'Give a string, a RegExp, bytes, a JSON value or an asymmetric matcher.',
    TypeError,
  );
}

export function printExpected(expected: unknown, runner: Runner): string {
  const isRaw = typeof expected === 'string' || isBytes(expected) || isBlob(expected);
  return isRaw ? preview(expected) : cut(runner.print(expected).replace(/\s*\n\s*/g, ' '), 400);
}
