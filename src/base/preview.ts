import { isBlob, isBytes, tagOf, toHex, viewOf, type Bytes } from './bytes.js';
import { mask, maskBody } from './mask.js';
import { toOctets } from './octets.js';

const MAX_CHARACTERS = 200;
const MAX_BYTES = 16;
const MAX_CODE_UNIT = 0xffff;
/** Three or more printable characters in a row. Shorter runs occur in binary data by chance. */
const PRINTABLE_RUN = /[ -~]{3,}/g;
// eslint-disable-next-line no-control-regex -- these characters would break the line, or not show
const CONTROL_CHARACTER = /[\0-\x1f]/g;

/** Makes the text one line of bounded length, and masks the credentials in its URLs. */
export function truncate(text: string, limit = MAX_CHARACTERS): string {
  const start = mask(startOf(text, limit)).replace(CONTROL_CHARACTER, escapeAsInJson);
  const fits = text.length <= limit && start.length <= limit;
  return fits ? start : `${startOf(start, limit)}... (${text.length} characters)`;
}

/** At most `limit` code units. A surrogate pair that the limit would split is left out whole. */
export function startOf(text: string, limit: number): string {
  const splitsPair = (text.codePointAt(limit - 1) ?? 0) > MAX_CODE_UNIT;
  return text.slice(0, splitsPair ? limit - 1 : limit);
}

function escapeAsInJson(character: string): string {
  return JSON.stringify(character).slice(1, -1);
}

/** Any value, short enough for an error message. */
export function preview(value: unknown): string {
  if (typeof value === 'string') return `'${truncate(value)}'`;
  if (isBlob(value)) return `Blob (${value.size} bytes)`;
  if (isBytes(value)) return previewBytes(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return 'an array';
  const tag = tagOf(value);
  if (tag === 'RegExp') return truncate(String(value));
  return tag === 'Object' ? 'an object' : `a ${tag} object`;
}

function previewBytes(bytes: Bytes): string {
  const view = viewOf(bytes);
  const hex = toHex(view.subarray(0, MAX_BYTES));
  const more = view.length > MAX_BYTES ? ' ...' : '';
  return `${tagOf(bytes)} <${hex}${more}> (${view.length} bytes)${readableIn(view)}`;
}

/** A clause that quotes the readable text among the bytes. Empty if there is no such text. */
export function readableIn(bytes: Uint8Array): string {
  const runs = toOctets(bytes.subarray(0, 2 * MAX_CHARACTERS)).match(PRINTABLE_RUN);
  return runs ? ` with the text '${truncate(maskBody(runs.join(' ')), MAX_CHARACTERS / 2)}'` : '';
}

/** Like `preview()`, but shows an object's content as JSON, and masks the credentials in a body. */
export function previewValue(value: unknown, limit = MAX_CHARACTERS): string {
  if (typeof value === 'string') return `'${truncateBody(value, limit)}'`;
  if (typeof value !== 'object' || isBytes(value) || isBlob(value)) return preview(value);
  try {
    return truncateBody(JSON.stringify(value, replaceNonJson), limit);
  } catch {
    return preview(value);
  }
}

/** A replacer for `JSON.stringify`, for the values that JSON would refuse or show poorly. */
function replaceNonJson(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint' || isBytes(value)) return preview(value);
  const tag = tagOf(value);
  return tag === 'Map' || tag === 'Set' ? [...(value as Iterable<unknown>)] : value;
}

/** Like `truncate()`, but also masks the credentials in JSON or a form. */
export function truncateBody(text: string, limit = MAX_CHARACTERS): string {
  const start = startOf(text, limit);
  const masked = maskBody(start);
  if (masked === start) return truncate(text, limit);
  return truncate(masked, limit) + (text.length > limit ? `... (${text.length} characters)` : '');
}

/** The last items of a list, one to an indented line. */
export function previewTail<T>(items: readonly T[], show: (item: T) => string, count = 10): string {
  const lines = items.slice(-count).map(show);
  if (items.length > count) lines.unshift(`... ${items.length - count} earlier`);
  return lines.map((line) => `\n  ${line}`).join('') || ' none';
}
