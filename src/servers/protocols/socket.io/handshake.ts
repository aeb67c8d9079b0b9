import type { JsonObject } from '../../../base/json.js';
import type { Connection } from '../../../network/connection/connection.js';
import { headersOf, queryOf } from '../shared/url-parts.js';
import type { SocketIoClient } from './types.js';

/** The real server's `socket.handshake`, for a client whose engine began with this connection. */
export function describeHandshake(
  connection: Connection,
  auth: JsonObject,
): SocketIoClient['handshake'] {
  const { address } = connection.request;
  const headers = headersOf(connection);
  return {
    auth,
    query: queryOf(address),
    headers,
    address: '127.0.0.1',
    url: address.pathname + address.search,
    issued: Date.now(),
    time: String(new Date()),
    secure: address.origin.startsWith('wss:'),
    xdomain: 'origin' in headers,
  };
}
