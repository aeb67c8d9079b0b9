import { A_FUNCTION, checkFields, checkValue, type ArgumentRule } from '../../base/checks.js';
import type { Connection } from '../../network/connection/connection.js';
import { toHttpAddress } from '../../network/address.js';
import { requireInstallation } from '../../installation/current.js';
import { compilePattern, type UrlPattern } from '../../network/url-pattern.js';
import { ScriptedServer } from '../scripted/scripted-server.js';
import { publicServer, type Server } from '../scripted/serve.js';
import { findDial } from './real-socket.js';
import { Upstream, type RelayOptions } from './upstream.js';

const CALL = 'relay()';
const A_URL: ArgumentRule = [
  "a URL such as 'ws://localhost:8080/chat', or a function that returns one",
  (value) => typeof value === 'function' || (typeof value === 'string' && !!toHttpAddress(value)),
];

/**
 * Starts a server that passes each matching socket on to a real server. You can still use matchers
 * and a connection's methods.
 *
 * @example
 * relay('/chat', { to: 'ws://localhost:8080/chat' });
 */
export function relay(pattern: UrlPattern, options: RelayOptions = {}): Server {
  const matcher = compilePattern(CALL, pattern);
  checkFields(CALL, 'option', options, { to: A_URL, sent: A_FUNCTION, received: A_FUNCTION });
  const installation = requireInstallation(CALL);
  const dial = findDial(installation);
  const upstreams = new Map<Connection, Upstream>();

  const server: ScriptedServer = new ScriptedServer(CALL, matcher, {
    handshake(connection): void {
      const { href } = connection.request.address;
      const { to = href } = options;
      const url = String(typeof to === 'function' ? to(new URL(href)) : to);
      checkValue(connection.describe(CALL), "what the option 'to' returned", url, A_URL);
      const showsPings = connection.client.heartbeats !== undefined;
      const socket = dial(url, connection.request, showsPings);
      upstreams.set(connection, new Upstream(server, connection, socket, options));
    },
    message: (connection, data) => upstreams.get(connection)?.send(data),
    ping: (connection, payload) => upstreams.get(connection)?.ping(payload),
    pong: (connection, payload) => upstreams.get(connection)?.pong(payload),
    closing(connection): void {
      if (!upstreams.get(connection)?.passClose()) connection.endByServer();
    },
    close(connection): void {
      upstreams.get(connection)?.end();
      upstreams.delete(connection);
    },
  });
  installation.atEnd(() => {
    for (const upstream of upstreams.values()) upstream.end();
    upstreams.clear();
  });
  return publicServer(server);
}
