import { nodeModule } from '../../base/node-module.js';
import type { HandshakeResponse } from '../../connection/public-types.js';
import { createMemorySocket } from './memory-socket.js';

type Http = typeof import('node:http');

/** A response, as Node's client would hand it over. With a body of null, it is left open. */
export function toIncomingMessage(
  { status, statusText, headers }: HandshakeResponse,
  body: string | null = '',
  socket?: import('node:stream').Duplex,
): import('node:http').IncomingMessage {
  const { IncomingMessage, STATUS_CODES } = nodeModule<Http>('node:http')!;
  const wire = socket ?? createMemorySocket({ written() {}, holdsBack: () => false, hungUp() {} });
  const entries = Object.entries(headers);
  const lines = entries.flatMap(([name, value]) => value.split('\n').map((it) => [name, it]));
  const message = Object.assign(new IncomingMessage(wire as import('node:net').Socket), {
    httpVersion: '1.1',
    statusCode: status,
    statusMessage: statusText ?? STATUS_CODES[status] ?? '',
    complete: body !== null,
    rawHeaders: lines.flat(),
    headers: Object.fromEntries(
      entries.map(([name, value]) => [
        name.toLowerCase(),
        /^set-cookie$/i.test(name) ? value.split('\n') : value,
      ]),
    ),
  });
  if (body) message.push(body);
  if (body !== null) message.push(null);
  return message;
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
