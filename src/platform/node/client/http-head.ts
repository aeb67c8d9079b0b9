// Reads and writes the head of an HTTP message, which is its first line and its headers:
// https://www.rfc-editor.org/rfc/rfc9112#section-2.1
import { nodeModule } from '../../../base/node-module.js';
import type { HandshakeResponse } from '../../../network/connection/public-types.js';
import { nodeBuffer } from './frames.js';

/** The most bytes that a head may have. Chromium has the same limit. */
export const MAX_HEAD_BYTES = 256 * 1024;

export type HeaderPairs = [name: string, value: string][];

export interface Head {
  readonly firstLine: string;
  readonly headers: HeaderPairs;
  /** The bytes that have come after the head. */
  readonly rest: Buffer;
}

const END_OF_HEAD = '\r\n\r\n';
/** Captures a header's name and its value. A line with no colon is all name. */
const HEADER_LINE = /^([^:]*):?\s*(.*)/;
const LINE_BREAK = /[\r\n]/g;
const BEYOND_LATIN_1 = /[^\0-\xff]/;

/** Splits the bytes received so far into a head and the rest. Returns undefined until the head is whole. */
export function readHead(octets: string): Head | undefined {
  const end = octets.indexOf(END_OF_HEAD);
  if (end < 0) return undefined;
  const [firstLine = '', ...lines] = octets.slice(0, end).split('\r\n');
  const headers = lines.map((line) => HEADER_LINE.exec(line)!.slice(1)) as HeaderPairs;
  const rest = nodeBuffer().Buffer.from(octets.slice(end + END_OF_HEAD.length), 'latin1');
  return { firstLine, headers, rest };
}

/**
 * A line break in the text becomes a space, so that it cannot start another header. The exception is
 * `Set-Cookie`, where a line break separates cookies, and each cookie gets a header of its own.
 */
export function writeHead(firstLine: string, headers: Record<string, string>): Buffer {
  const lines = [firstLine];
  for (const name in headers) {
    const value = headers[name]!;
    const values = name.toLowerCase() === 'set-cookie' ? value.split('\n') : [value];
    for (const each of values) lines.push(`${name}: ${each}`);
  }
  const text = lines.map((line) => line.replace(LINE_BREAK, ' ')).join('\r\n') + END_OF_HEAD;
  return nodeBuffer().Buffer.from(text, BEYOND_LATIN_1.test(text) ? 'utf8' : 'latin1');
}

export function writeResponseHead({ status, statusText, headers }: HandshakeResponse): Buffer {
  const { STATUS_CODES } = nodeModule<typeof import('node:http')>('node:http')!;
  return writeHead(`HTTP/1.1 ${status} ${statusText ?? STATUS_CODES[status] ?? ''}`, headers);
}

/** Makes pairs of Node's `rawHeaders`, in which names and values alternate. */
export function toPairs(raw: readonly string[]): HeaderPairs {
  const pairs: HeaderPairs = [];
  for (let index = 0; index + 1 < raw.length; index += 2) {
    pairs.push([raw[index]!, raw[index + 1]!]);
  }
  return pairs;
}

/** One value for each name. Cookies may hold commas, so theirs are joined by line breaks. */
export function joinHeaders(pairs: readonly [string, string][]): Record<string, string> {
  const joined: Record<string, string> = {};
  const spellings = new Map<string, string>();
  for (const [name, value] of pairs) {
    const key = name.toLowerCase();
    const firstSpelling = spellings.get(key);
    if (firstSpelling) {
      const separator = key === 'set-cookie' ? '\n' : ', ';
      joined[firstSpelling] += separator + value;
    } else {
      joined[name] = value;
      spellings.set(key, name);
    }
  }
  return joined;
}
