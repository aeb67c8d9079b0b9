import { isBlob, isBytes, tagOf, toHex, viewOf } from './bytes.js';
import { mask } from './mask.js';

const MAX_CHARACTERS = 200;
const MAX_BYTES = 16;

/** One line of bounded length, with no credential in a URL. */
export function cut(text: string, limit = MAX_CHARACTERS): string {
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
  if (typeof value === 'string') return `'${cut(value)}'`;
  if (isBlob(value)) return `Blob (${value.size} bytes)`;
  if (isBytes(value)) {
    const view = viewOf(value);
    const more = view.length > MAX_BYTES ? ' ...' : '';
    return `${tagOf(value)} <${toHex(view.subarray(0, MAX_BYTES))}${more}> (${view.length} bytes)`;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return 'an array';
  const tag = tagOf(value);
  if (tag === 'RegExp') return cut(String(value));
  return tag === 'Object' ? 'an object' : `a ${tag} object`;
}

/** The last items of a list, one to an indented line. */
export function previewTail<T>(items: readonly T[], show: (item: T) => string, count = 10): string {
  const lines = items.slice(-count).map(show);
  if (items.length > count) lines.unshift(`... ${items.length - count} earlier`);
  return lines.map((line) => `\n  ${line}`).join('') || ' none';
}
