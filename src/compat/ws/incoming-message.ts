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
  // A header that was repeated, such as `Set-Cookie`, has its values on separate lines.
  const pairs = entries.flatMap(([name, value]) => value.split('\n').map((line) => [name, line]));
  const message = Object.assign(new IncomingMessage(wire as never), {
    httpVersion: '1.1',
    statusCode: status,
    statusMessage: statusText ?? STATUS_CODES[status] ?? '',
    complete: true,
    rawHeaders: pairs.flat(),
    headers: Object.fromEntries(
      entries.map(([name, value]) => [
        name.toLowerCase(),
        name.toLowerCase() === 'set-cookie' ? value.split('\n') : value,
      ]),
    ),
  });
  message.push(null);
  return message;
}
