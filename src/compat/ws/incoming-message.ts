import { nodeModule } from '../../base/node-module.js';
import type { HandshakeResponse } from '../../network/connection/public-types.js';
import { createMemorySocket } from '../../platform/node/client/memory-socket.js';

type Http = typeof import('node:http');

/** A response with no body, as Node's client would hand it over. */
export function toIncomingMessage({
  status,
  statusText,
  headers,
}: HandshakeResponse): import('node:http').IncomingMessage {
  const { IncomingMessage, STATUS_CODES } = nodeModule<Http>('node:http')!;
  const wire = createMemorySocket();
  const entries = Object.entries(headers);
  const lines = entries.flatMap(([name, value]) => value.split('\n').map((it) => [name, it]));
  const message = Object.assign(new IncomingMessage(wire as never), {
    httpVersion: '1.1',
    statusCode: status,
    statusMessage: statusText ?? STATUS_CODES[status] ?? '',
    complete: true,
    rawHeaders: lines.flat(),
    headers: Object.fromEntries(
      entries.map(([name, value]) => [
        name.toLowerCase(),
        /^set-cookie$/i.test(name) ? value.split('\n') : value,
      ]),
    ),
  });
  message.push(null);
  return message;
}
