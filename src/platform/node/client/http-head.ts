// https://www.rfc-editor.org/rfc/rfc9112#section-2.1
import { nodeModule } from '../../../base/node-module.js';
import type { HandshakeResponse } from '../../../network/connection/public-types.js';
import { nodeBuffer } from './frames.js';

/** As much as Chromium reads of one. */
export const MAX_HEAD = 256 * 1024;

export type HeaderPairs = [name: string, value: string][];

/** The first line, the headers and what follows them. Nothing until the head is whole. */
export function readHead(octets: string): [string, HeaderPairs, Buffer] | undefined {
  const end = octets.indexOf('\r\n\r\n');
  if (end < 0) return undefined;
  const [first = '', ...lines] = octets.slice(0, end).split('\r\n');
  const pairs = lines.map((line) => /^([^:]*):?\s*(.*)/.exec(line)!.slice(1)) as HeaderPairs;
  return [first, pairs, nodeBuffer().Buffer.from(octets.slice(end + 4), 'latin1')];
}

/** A line break in what a test has given stays out of the wire, but for that between cookies. */
export function writeHead(first: string, headers: Record<string, string>): Buffer {
  const toLine = (text: string): string => `${text.replace(/[\r\n]/g, ' ')}\r\n`;
  let text = toLine(first);
  for (const name in headers) {
    const value = headers[name]!;
    const isList = value.includes('\n') && /^set-cookie$/i.test(name);
    for (const each of isList ? value.split('\n') : [value]) text += toLine(`${name}: ${each}`);
  }
  return nodeBuffer().Buffer.from(`${text}\r\n`, /[^\0-\xff]/.test(text) ? 'utf8' : 'latin1');
}

export function writeResponseHead({ status, statusText, headers }: HandshakeResponse): Buffer {
  const { STATUS_CODES } = nodeModule<typeof import('node:http')>('node:http')!;
  return writeHead(`HTTP/1.1 ${status} ${statusText ?? STATUS_CODES[status] ?? ''}`, headers);
}

/** From Node's list of names and values in turn. */
export function toPairs(raw: readonly string[]): HeaderPairs {
  return Array.from({ length: raw.length / 2 }, (_, at) => [raw[2 * at]!, raw[2 * at + 1]!]);
}

/** One value for each name. Cookies may hold commas, so theirs are joined by line breaks. */
export function joinHeaders(pairs: readonly [string, string][]): Record<string, string> {
  const joined: Record<string, string> = {};
  const spellings = new Map<string, string>();
  for (const [name, value] of pairs) {
    const key = name.toLowerCase();
    const first = spellings.get(key);
    if (first) joined[first] += (key === 'set-cookie' ? '\n' : ', ') + value;
    else joined[name] = value;
    spellings.set(key, first ?? name);
  }
  return joined;
}
