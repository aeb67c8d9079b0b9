// An HTTP request is a connection whose messages are its bytes. This reads them back, for people.
import { isBytes, viewOf } from '../../base/bytes.js';
import { octetsToBytes, toOctets } from '../../base/octets.js';
import { truncate, truncateBody, readableIn } from '../../base/preview.js';
import { octetsToText } from '../../base/encodings.js';
import type { Connection } from '../connection/connection.js';
import type { ExchangeEntry, Retelling } from '../connection/ports.js';
import type { TranscriptEntry } from '../connection/public-types.js';

const [MAX_READ, MAX_BODY] = [16_384, 100];

/** The start of all that went one way, one character to a byte. */
function readStart(transcript: readonly TranscriptEntry[], type: 'sent' | 'received'): string {
  let octets = '';
  for (const entry of transcript) {
    if (entry.type !== type || octets.length > MAX_READ) continue;
    const { data } = entry;
    if (typeof data === 'string') octets += toOctets(data.slice(0, MAX_READ));
    else if (isBytes(data)) octets += toOctets(viewOf(data).subarray(0, MAX_READ));
  }
  return octets.replace(/^(HTTP\/1\.1 1\d\d [^]*?\r\n\r\n)+/, '');
}

function showBody(message: string): string {
  const end = message.indexOf('\r\n\r\n');
  const head = message.slice(0, end);
  let body = end < 0 ? '' : message.slice(end + 4);
  if (/^transfer-encoding: *chunked/im.test(head)) {
    body = body.replace(/(^|\r\n)[\da-f]+\r\n(\r\n$)?/gi, '');
  }
  if (!body) return '';
  const coding = /^content-encoding: *(.*)/im.exec(head)?.[1];
  if (coding) return ` (${truncate(coding)})`;
  const text = octetsToText(
    body.replace(/[\xc0-\xff][\x80-\xbf]*$/, (it) => (body.length < MAX_READ ? it : '')),
  );
  return text === undefined
    ? ` (bytes)${readableIn(octetsToBytes(body))}`
    : ` '${truncateBody(text, MAX_BODY)}'`;
}

export function retell({ transcript, request }: Connection): Retelling {
  const method = /^\S+/.exec(readStart(transcript.slice(0, 2), 'sent'))?.[0] ?? 'HTTP';
  const name = `${method} ${truncate(`http${request.address.href.slice(2)}`)}`;
  return { name, entries: readExchange(transcript) };
}

function readExchange(transcript: readonly TranscriptEntry[]): ExchangeEntry[] {
  const [request, answer] = [readStart(transcript, 'sent'), readStart(transcript, 'received')];
  const find = (...types: string[]): number =>
    transcript.findIndex((it) => types.includes(it.type));
  const entries: ExchangeEntry[] = [];
  const [, line] = /^(\S+ \S+)/.exec(request) ?? [];
  if (line) {
    entries.push({
      type: 'request',
      text: truncate(line, MAX_BODY) + showBody(request),
      index: find('sent'),
    });
  }

  const [refusal, ending, end] = [find('response'), find('closing', 'close'), find('close')];
  const [, code] = /^HTTP\S+ (\d+)/.exec(answer) ?? [];
  const last = transcript[end];
  const isLost = last?.type === 'close' && !last.wasClean;
  if (code) {
    // The application has it when it is whole.
    const index = ending >= 0 && !isLost ? ending : find('received');
    entries.push({ type: 'answer', text: code + showBody(answer), index, status: Number(code) });
  } else if (refusal >= 0) {
    const { status } = transcript[refusal] as { status: number };
    return [...entries, { type: 'answer', text: `${status}`, index: refusal, status }];
  }
  if (isLost || (last && !code)) {
    const isAborted = transcript.some((it) => it.type === 'closing' && it.by === 'application');
    const text = isAborted ? 'the application gave up' : 'the connection was lost';
    entries.push({ type: 'failed', text, index: end });
  }
  return entries;
}
