// How a message's data is shown: as one line, which may unfold to more.
import { isBlob, toHex, viewOf } from '../base/bytes.js';
import { parseJson } from '../base/json.js';
import { readableIn, truncate } from '../base/preview.js';
import type { MessageData } from '../network/connection/public-types.js';

const MAX_LINE_CHARACTERS = 120;
const MAX_UNFOLDED_CHARACTERS = 20_000;
const BYTES_PER_LINE = 16;
const MAX_UNFOLDED_BYTES = 1024;

const STARTS_LIKE_JSON = /^\s*[[{]/;
/** `JSON.parse()` would round a number with this many digits, such as a long id. */
const LONG_NUMBER = /\d{16}/;

export interface MessageView {
  /** One line of bounded length. */
  readonly text: string;
  /** Makes the text that the line unfolds to. Left out if the line shows all that there is. */
  readonly unfold?: () => string;
}

/** `decoded` is what the installation's decoder has made of the data. If given, it is the line. */
export function viewOfMessage(data: MessageData, decoded?: string): MessageView {
  const view = viewOfData(data);
  return decoded === undefined ? view : { ...view, text: decoded };
}

function viewOfData(data: MessageData): MessageView {
  if (typeof data === 'string') return viewOfText(data);
  if (isBlob(data)) return { text: `Blob (${data.size} bytes)` };
  return viewOfBytes(viewOf(data));
}

function viewOfText(message: string): MessageView {
  const text = truncate(message, MAX_LINE_CHARACTERS) || '(empty)';
  const hasMore = message.length > MAX_LINE_CHARACTERS || STARTS_LIKE_JSON.test(message);
  return hasMore ? { text, unfold: () => unfoldText(message) } : { text };
}

function unfoldText(message: string): string {
  const whole = indentJson(message) ?? message;
  if (whole.length <= MAX_UNFOLDED_CHARACTERS) return whole;
  return `${whole.slice(0, MAX_UNFOLDED_CHARACTERS)}…`;
}

/** Gives nothing for a message that is better shown as it was sent. */
function indentJson(message: string): string | undefined {
  if (message.length > MAX_UNFOLDED_CHARACTERS || LONG_NUMBER.test(message)) return undefined;
  const value = parseJson(message);
  return typeof value === 'object' ? JSON.stringify(value, null, 2) : undefined;
}

function viewOfBytes(bytes: Uint8Array): MessageView {
  const start = toHex(bytes.subarray(0, BYTES_PER_LINE));
  const summary = `(${bytes.length} bytes)${readableIn(bytes)}`;
  if (bytes.length <= BYTES_PER_LINE) return { text: `${start} ${summary}`.trim() };
  return { text: `${start} … ${summary}`, unfold: () => unfoldBytes(bytes) };
}

function unfoldBytes(bytes: Uint8Array): string {
  const lines: string[] = [];
  const end = Math.min(bytes.length, MAX_UNFOLDED_BYTES);
  for (let start = 0; start < end; start += BYTES_PER_LINE) {
    lines.push(toHex(bytes.subarray(start, start + BYTES_PER_LINE)));
  }
  if (bytes.length > end) lines.push('…');
  return lines.join('\n');
}
