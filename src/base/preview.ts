import { isBlob, isBytes, tagOf, toHex, viewOf } from './bytes.js';
import { mask, maskBody } from './mask.js';
import { toOctets } from './octets.js';

const MAX_CHARACTERS = 200;
const MAX_BYTES = 16;
/** Shorter runs of printable bytes come by chance. */
const READABLE = /[ -~]{3,}/g;

/** One line of bounded length, with no credential in a URL. */
export function truncate(text: string, limit = MAX_CHARACTERS): string {
  // eslint-disable-next-line no-control-regex -- they would break the line, or not show
  const start = mask(text.slice(0, limit)).replace(/[\0-\x1f]/g, (c) =>
    JSON.stringify(c).slice(1, -1),
  );
  return text.length > limit || start.length > limit
    ? `${start.slice(0, limit)}... (${text.length} characters)`
    : start;
}

/** Any value, short enough for an error message. */
export function preview(value: unknown): string {
  if (typeof value === 'string') return `'${truncate(value)}'`;
  if (isBlob(value)) return `Blob (${value.size} bytes)`;
  if (isBytes(value)) {
    const view = viewOf(value);
    const more = view.length > MAX_BYTES ? ' ...' : '';
    return `${tagOf(value)} <${toHex(view.subarray(0, MAX_BYTES))}${more}> (${view.length} bytes)${readableIn(view)}`;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return 'an array';
  const tag = tagOf(value);
  if (tag === 'RegExp') return truncate(String(value));
  return tag === 'Object' ? 'an object' : `a ${tag} object`;
}

/** The text that can be read in bytes, after a space. */
export function readableIn(bytes: Uint8Array): string {
  const runs = toOctets(bytes.subarray(0, 2 * MAX_CHARACTERS)).match(READABLE);
  return runs ? ` with the text '${truncate(maskBody(runs.join(' ')), MAX_CHARACTERS / 2)}'` : '';
}

/** Text as it is, and an object with its content. */
export function previewValue(value: unknown, limit = MAX_CHARACTERS): string {
  if (typeof value === 'string') return `'${truncateBody(value, limit)}'`;
  if (typeof value !== 'object' || isBytes(value) || isBlob(value)) return preview(value);
  const plain = (_: string, it: unknown): unknown => {
    if (typeof it === 'bigint' || isBytes(it)) return preview(it);
    return /^(Map|Set)$/.test(tagOf(it)) ? [...(it as Set<unknown>)] : it;
  };
  try {
    return truncateBody(JSON.stringify(value, plain), limit);
  } catch {
    return preview(value);
  }
}

/** As `cut()`, with no credential in JSON or a form either. */
export function truncateBody(text: string, limit = MAX_CHARACTERS): string {
  const start = text.slice(0, limit);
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
