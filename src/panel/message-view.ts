// How a message's data is shown: as one line, which may unfold to more. Credentials are masked first,
// and both forms are made from the masked data, so that neither can show what the other hides.
import { isBlob, toHex, viewOf } from '../base/bytes.js';
import { parseJson } from '../base/json.js';
import { maskBody } from '../base/mask.js';
import { octetsToBytes, toOctets } from '../base/octets.js';
import { readableIn, truncate } from '../base/preview.js';
import type { MessageData } from '../network/connection/public-types.js';
import { cutText } from './cut-text.js';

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

/** `decoded` is what a codec or the option `decode` has made of the data. If given, it is the line. */
export function viewOfMessage(data: MessageData, decoded?: string): MessageView {
  const view = viewOfData(data);
  if (decoded === undefined) return view;
  // Only the decoder knows where in the data a credential is, so then none of the data can be shown.
  const hasCredential = decoded.includes('***');
  return hasCredential ? { text: decoded } : { ...view, text: decoded };
}

function viewOfData(data: MessageData): MessageView {
  if (typeof data === 'string') return viewOfText(data);
  if (isBlob(data)) return { text: `Blob (${data.size} bytes)` };
  return viewOfBytes(viewOf(data));
}

function viewOfText(message: string): MessageView {
  const start = cutText(message, MAX_UNFOLDED_CHARACTERS);
  const isWhole = start.length === message.length;
  const masked = maskBody(start);
  const unfold = (): string => (isWhole ? (indentJson(masked) ?? masked) : `${masked}…`);

  const line = escapeControlCharacters(cutText(masked, MAX_LINE_CHARACTERS));
  if (!isWhole || masked.length > MAX_LINE_CHARACTERS) {
    return { text: `${line}... (${message.length} characters)`, unfold };
  }
  return STARTS_LIKE_JSON.test(masked) ? { text: line, unfold } : { text: line || '(empty)' };
}

function escapeControlCharacters(text: string): string {
  return truncate(text, Infinity);
}

/** Gives nothing for a message that is better shown as it was sent. */
function indentJson(message: string): string | undefined {
  const value = LONG_NUMBER.test(message) ? undefined : parseJson(message);
  if (typeof value !== 'object') return undefined;
  const indented = JSON.stringify(value, null, 2);
  return indented.length <= MAX_UNFOLDED_CHARACTERS ? indented : undefined;
}

function viewOfBytes(bytes: Uint8Array): MessageView {
  const isWhole = bytes.length <= MAX_UNFOLDED_BYTES;
  const masked = octetsToBytes(maskBody(toOctets(bytes.subarray(0, MAX_UNFOLDED_BYTES))));
  const start = toHex(masked.subarray(0, BYTES_PER_LINE));
  const summary = `(${bytes.length} bytes)${readableIn(masked)}`;
  if (isWhole && masked.length <= BYTES_PER_LINE) return { text: `${start} ${summary}`.trim() };
  return {
    text: `${start} … ${summary}`,
    unfold: () => toHexLines(masked) + (isWhole ? '' : '\n…'),
  };
}

function toHexLines(bytes: Uint8Array): string {
  const lines: string[] = [];
  for (let start = 0; start < bytes.length; start += BYTES_PER_LINE) {
    lines.push(toHex(bytes.subarray(start, start + BYTES_PER_LINE)));
  }
  return lines.join('\n');
}
