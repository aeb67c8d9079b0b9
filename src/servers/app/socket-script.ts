import type { Connection } from '../../network/connection/connection.js';
import { PING, PONG } from '../../platform/node/client/frames.js';
import type { Script } from '../scripted/scripted-server.js';
import { CALL, jsdomHint } from './servers.js';
import type { Site } from './site.js';
import { SocketBridge } from './socket-bridge.js';

/** The script that passes all that happens on a WebSocket to the user's server. */
export function socketScript(site: Site): Script {
  const { backend } = site;
  const bridges = new WeakMap<Connection, SocketBridge>();

  function bridgeOf(connection: Connection): SocketBridge | undefined {
    site.prepareClock();
    return bridges.get(connection);
  }

  return {
    isReal: true,
    claims: () => true,
    taken: (connection) => backend.holdUntilStarted(connection),
    handshake(connection): void {
      const port = backend.portFor(connection);
      if (!port) return connection.endByServer({ failure: 'The server is not listening' });
      if (port.server.listenerCount('upgrade') === 0) {
        connection.endByServer();
        throw connection.usageError(
          CALL,
          "the server has no 'upgrade' listener, so it takes no WebSocket. Attach yours to it, as " +
            `new WebSocketServer({ server }) does, or await app.ready() or app.init().${jsdomHint()}`,
        );
      }
      site.prepareClock();
      const bridge = new SocketBridge(site, port, connection);
      bridges.set(connection, bridge);
      bridge.sendHandshake();
    },
    message: (connection, data) => bridgeOf(connection)?.message(data),
    ping: (connection, payload) => bridgeOf(connection)?.send(PING, payload),
    pong: (connection, payload) => bridgeOf(connection)?.send(PONG, payload),
    closing(connection): unknown {
      if (!bridges.has(connection)) return connection.endByServer();
      return bridgeOf(connection)!.closing();
    },
    close(connection): void {
      bridgeOf(connection)?.closed();
    },
    reset(connection): boolean {
      bridges.get(connection)?.reset();
      return bridges.has(connection);
    },
  };
}
