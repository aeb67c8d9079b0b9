// https://www.rfc-editor.org/rfc/rfc9112#section-2.1
import { nodeModule } from '../../base/node-module.js';
import type { HandshakeResponse } from '../../connection/public-types.js';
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
  const lines = Object.entries(headers).flatMap(([name, value]) =>
    (/^set-cookie$/i.test(name) ? value.split('\n') : [value]).map((it) => `${name}: ${it}`),
  );
  const text = [first, ...lines].map((line) => `${line.replace(/[\r\n]/g, ' ')}\r\n`).join('');
  return nodeBuffer().Buffer.from(`${text}\r\n`, /[^\0-\xff]/.test(text) ? 'utf8' : 'latin1');
}

export function writeResponseHead({ status, statusText, headers }: HandshakeResponse): Buffer {
  const { STATUS_CODES } = nodeModule<typeof import('node:http')>('node:http')!;
  return writeHead(`HTTP/1.1 ${status} ${statusText ?? STATUS_CODES[status] ?? ''}`, headers);
}

/** From Node's list of names and values in turn. */
export function toPairs(rawHeaders: readonly string[]): [name: string, value: string][] {
  return rawHeaders.flatMap((name, at): [string, string][] =>
    at % 2 ? [] : [[name, rawHeaders[at + 1]!]],
  );
}

/** One value for each name. Cookies may hold commas, so theirs are joined by line breaks. */
export function joinHeaders(pairs: readonly [string, string][]): Record<string, string> {
  const joined = new Map<string, [string, string]>();
  for (const [name, value] of pairs) {
    const key = name.toLowerCase();
    const [first, earlier] = joined.get(key) ?? [];
    const separator = key === 'set-cookie' ? '\n' : ', ';
    joined.set(key, first ? [first, earlier + separator + value] : [name, value]);
  }
  return Object.fromEntries(joined.values());
}
