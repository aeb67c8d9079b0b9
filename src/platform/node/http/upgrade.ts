// Turns the handshake of a Node client into a `Connection`.
import { nodeModule } from '../../../base/node-module.js';
import type { Address } from '../../../network/address.js';
import { Connection } from '../../../network/connection/connection.js';
import { ACCEPT } from '../../../network/connection/handshake-headers.js';
import type { HandshakeResponse } from '../../../network/connection/public-types.js';
import type { Request } from '../../../network/connection/request.js';
import { joinHeaders, writeResponseHead, type HeaderPairs } from '../client/http-head.js';
import { createMemorySocket, type MemorySocket } from '../client/memory-socket.js';
import { NodeClient } from '../client/node-client.js';
import type { NodeCall, Router } from '../router.js';
import { createMemoryRequest } from './memory-request.js';

const RFC_6455_GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';

/** A connection shows its own values for these, which are the same in every run. */
const STANDARD_HEADERS = /^(upgrade|sec-websocket-(key|version))$/i;

/** The value of the first header of this lower-case name, or `''`. */
export function headerValue(pairs: readonly [string, unknown][], name: string): string {
  const pair = pairs.find(([given]) => given.toLowerCase() === name);
  return String(pair?.[1] ?? '');
}

export function isUpgrade(pairs: readonly [string, unknown][]): boolean {
  return headerValue(pairs, 'upgrade').toLowerCase() === 'websocket';
}

export function offeredProtocols(pairs: readonly [string, unknown][]): string[] {
  const list = headerValue(pairs, 'sec-websocket-protocol');
  return list ? list.split(/\s*,\s*/).filter(Boolean) : [];
}

/** What a server answers to a client's key. */
export function acceptFor(key: string): string {
  const { hash } = nodeModule<typeof import('node:crypto')>('node:crypto')!;
  return hash('sha1', key + RFC_6455_GUID, 'base64');
}

/** Makes a connection of an upgrade request, when the client ends it. */
export function fakeUpgrade(router: Router, call: NodeCall): import('node:http').ClientRequest {
  const socket = createMemorySocket();
  const request = createMemoryRequest(router, call, socket, () => {
    const pairs: HeaderPairs = [];
    for (const name of request.getRawHeaderNames()) {
      const given = request.getHeader(name);
      for (const value of Array.isArray(given) ? given : [given]) pairs.push([name, `${value}`]);
    }
    // Node does not keep the headers of a request that was given them as a list.
    const headers = pairs.length > 0 ? pairs : (call.headers as never);
    connectOver(router, socket, call.address, { method: request.method, headers });
  });
  return request;
}

/** Makes a connection of a handshake that a client has written to this socket. */
export function connectOver(
  router: Router,
  socket: MemorySocket,
  address: Address,
  written: NonNullable<Request['written']>,
): void {
  const pairs = written.headers;
  const headers = joinHeaders(pairs.filter(([name]) => !STANDARD_HEADERS.test(name)));

  function encodeResponse({ status, statusText, headers: given }: HandshakeResponse): Buffer {
    const headers: Record<string, string> = {};
    for (const [name, value] of Object.entries(given)) {
      if (value === '' || /^(content-length|transfer-encoding)$/i.test(name)) continue;
      headers[name] = value === ACCEPT ? acceptFor(headerValue(pairs, 'sec-websocket-key')) : value;
    }
    if (status !== 101) headers['Content-Length'] = '0';
    return writeResponseHead({ status, statusText, headers });
  }

  const request = { address, protocols: offeredProtocols(pairs), headers, written };
  const createClient = (connection: Connection): NodeClient =>
    new NodeClient(connection, socket, encodeResponse);
  router.track(new Connection(router.network, request, createClient));
}
