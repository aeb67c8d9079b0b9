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
  const message = Object.assign(new IncomingMessage(wire as import('node:net').Socket), {
    httpVersion: '1.1',
    statusCode: status,
    statusMessage: statusText ?? STATUS_CODES[status] ?? '',
    complete: body !== null,
    rawHeaders: entries.flat(),
    headers: Object.fromEntries(
      entries.map(([name, value]) => [
        name.toLowerCase(),
        /^set-cookie$/i.test(name) ? [value] : value,
      ]),
    ),
  });
  if (body) message.push(body);
  if (body !== null) message.push(null);
  return message;
}
