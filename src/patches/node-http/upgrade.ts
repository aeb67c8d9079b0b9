import { nodeModule } from '../../base/node-module.js';
import { NodeClient, type Upgrade } from '../../clients/node/node-client.js';
import { Connection } from '../../connection/connection.js';
import { ACCEPT } from '../../connection/open-handshake.js';
import type { HandshakeResponse } from '../../connection/public-types.js';
import type { NodeCall, Router } from '../router.js';
import { createMemoryRequest, type MemoryRequest } from './memory-request.js';

const RFC_6455_GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';

/** The handshake shows its own, which are the same in every run. */
const STANDARD_HEADERS = /^(upgrade|sec-websocket-(key|version))$/i;

export function offeredProtocols(header: unknown): string[] {
  return String(header ?? '')
    .split(/\s*,\s*/)
    .filter(Boolean);
}

/** Makes a connection of an upgrade request, when the client ends it. */
export function fakeUpgrade(router: Router, call: NodeCall): MemoryRequest {
  let client: NodeClient | undefined;
  const memory = createMemoryRequest(router, call, {
    sent: connect,
    aborted: () => client?.hangUp(),
  });
  const { request } = memory;

  function connect(): void {
    const names = request.getRawHeaderNames?.() ?? request.getHeaderNames();
    const headers = Object.fromEntries(
      names
        .filter((name) => !STANDARD_HEADERS.test(name))
        .map((name) => [name, [request.getHeader(name)].flat().join(', ')]),
    );
    const protocols = offeredProtocols(request.getHeader('sec-websocket-protocol'));
    const upgrade: Upgrade = {
      answer(response, socket): void {
        if (response.status === 101) memory.respond(withTrueAccept(response), '', socket);
        else memory.respond(response, '');
      },
      fail: () => memory.fail(),
    };
    const opening = { address: call.address, protocols, headers };
    router.track(new Connection(router, opening, (it) => (client = new NodeClient(it, upgrade))));
  }

  function withTrueAccept({ status, statusText, headers }: HandshakeResponse): HandshakeResponse {
    const { createHash } = nodeModule<typeof import('node:crypto')>('node:crypto')!;
    const key = String(request.getHeader('sec-websocket-key'));
    const digest = createHash('sha1')
      .update(key + RFC_6455_GUID)
      .digest('base64');
    const entries = Object.entries(headers)
      .filter(([, value]) => value !== '')
      .map(([name, value]) => [name, value === ACCEPT ? digest : value]);
    return { status, statusText, headers: Object.fromEntries(entries) };
  }

  return memory;
}
