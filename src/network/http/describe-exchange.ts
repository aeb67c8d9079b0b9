// An exchange records bytes. This reads the request and the response back out of them, for reports.
import { octetsToText } from '../../base/encodings.js';
import { octetsToBytes, toOctets } from '../../base/octets.js';
import { readableIn, truncate, truncateBody } from '../../base/preview.js';
import type { ExchangeEntry, ExchangeLine } from './entries.js';
import type { HttpExchange } from './http-exchange.js';

const MAX_READ_BYTES = 16_384;
const MAX_SHOWN_CHARACTERS = 100;

const INTERIM_RESPONSES = /^(HTTP\/1\.1 1\d\d [^]*?\r\n\r\n)+/;
const CHUNK_FRAMING = /(^|\r\n)[\da-f]+\r\n(\r\n$)?/gi;
const LAST_MULTI_BYTE_CHARACTER = /[\xc0-\xff][\x80-\xbf]*$/;

/** Its method and URL. */
export function nameOfExchange({ history, address }: HttpExchange): string {
  const method = /^\S+/.exec(readStart(history.entries.slice(0, 2), 'sent'))?.[0] ?? 'HTTP';
  return `${method} ${truncate(`http${address.href.slice(2)}`)}`;
}

/** A line for the request, one for the answer, and one if it failed, as far as it has got. */
export function describeExchange({ history: { entries }, refusal }: HttpExchange): ExchangeLine[] {
  const indexOf = (...types: ExchangeEntry['type'][]): number =>
    entries.findIndex(({ type }) => types.includes(type));
  const lines: ExchangeLine[] = [];

  const request = readStart(entries, 'sent');
  const [, methodAndPath] = /^(\S+ \S+)/.exec(request) ?? [];
  if (methodAndPath) {
    const text = truncate(methodAndPath, MAX_SHOWN_CHARACTERS) + describeBody(request);
    lines.push({ type: 'request', text, index: indexOf('sent') });
  }

  const response = readStart(entries, 'received');
  const [, status] = /^HTTP\S+ (\d+)/.exec(response) ?? [];
  const end = entries.find((entry) => entry.type === 'end');
  const isLost = end !== undefined && !end.isComplete;
  if (status) {
    // The application has the answer when it is whole.
    const wholeAt = indexOf('hang-up', 'end');
    const index = wholeAt >= 0 && !isLost ? wholeAt : indexOf('received');
    const text = status + describeBody(response);
    lines.push({ type: 'answer', text, index, status: Number(status) });
  } else if (refusal !== undefined) {
    lines.push({ type: 'answer', text: `${refusal}`, index: indexOf('refusal'), status: refusal });
    return lines;
  }

  if (isLost || (end && !status)) {
    const text = indexOf('hang-up') >= 0 ? 'the application gave up' : 'the connection was lost';
    lines.push({ type: 'failed', text, index: indexOf('end') });
  }
  return lines;
}

/** The start of all that went one way, one character to a byte. */
function readStart(entries: readonly ExchangeEntry[], type: 'sent' | 'received'): string {
  let octets = '';
  for (const entry of entries) {
    if (entry.type !== type || octets.length > MAX_READ_BYTES) continue;
    const { data } = entry;
    octets += toOctets(
      typeof data === 'string' ? data.slice(0, MAX_READ_BYTES) : data.subarray(0, MAX_READ_BYTES),
    );
  }
  return octets.replace(INTERIM_RESPONSES, '');
}

/** The body of a request or a response, after a space. Empty if it has none. */
function describeBody(message: string): string {
  const headEnd = message.indexOf('\r\n\r\n');
  if (headEnd < 0) return '';
  const head = message.slice(0, headEnd);
  let body = message.slice(headEnd + 4);
  if (/^transfer-encoding: *chunked/im.test(head)) body = body.replace(CHUNK_FRAMING, '');
  if (!body) return '';

  const coding = /^content-encoding: *(.*)/im.exec(head)?.[1];
  if (coding) return ` (${truncate(coding)})`;
  // The limit on reading may have fallen inside a character.
  const isWhole = body.length < MAX_READ_BYTES;
  const text = octetsToText(isWhole ? body : body.replace(LAST_MULTI_BYTE_CHARACTER, ''));
  if (text === undefined) return ` (bytes)${readableIn(octetsToBytes(body))}`;
  return ` '${truncateBody(text, MAX_SHOWN_CHARACTERS)}'`;
}
