import { mistakeIn } from '../../base/errors.js';
import type { FakeWebSocket } from '../../connection/public-types.js';
import type { Connections } from '../../registry/connections.js';
import { requireInstallation } from '../../registry/current.js';
import { compilePattern, type UrlPattern } from '../../registry/url-pattern.js';
import { serve } from '../../server/serve.js';
import { Peer, type Session } from './peer.js';

/** What every protocol server has. */
export interface ProtocolServer {
  /** A live view of the connections that it took. */
  readonly connections: Connections;
  /** Drops its clients, and refuses new ones until `goOnline()`. */
  goOffline(): void;
  /** Takes clients again. */
  goOnline(): void;
  /** Takes no more connections and answers no more frames. Its sockets stay as they are. */
  stop(): void;
}

interface Protocol<S> {
  /** The function's name, for errors. */
  call: string;
  /** The subprotocols that it speaks. Without this, it takes the first that is offered. */
  subprotocols?: { names: readonly string[]; required: boolean };
  createSession(peer: Peer): S;
}

/** A `serve` that gives each connection a session. `sessions` are those of the open ones. */
export function serveProtocol<S extends Session>(
  pattern: UrlPattern,
  { call, subprotocols, createSession }: Protocol<S>,
): { server: ProtocolServer; sessions(): S[] } {
  const peers = new Map<FakeWebSocket, Peer>();

  compilePattern(call, pattern);
  requireInstallation(call);
  const { connections, stop, goOffline, goOnline } = serve(pattern, {
    handshake(handshake, socket) {
      const chosen = handshake.protocols.find((name) => subprotocols?.names.includes(name));
      if (chosen) return handshake.respondWith({ headers: { 'Sec-WebSocket-Protocol': chosen } });
      if (!subprotocols?.required) return handshake.respond();
      throw mistakeIn(
        `${call} on ${socket.url}`,
        `the client offered the subprotocols [${handshake.protocols.join(', ')}]. ` +
          `It must offer one of [${subprotocols.names.join(', ')}].`,
      );
    },
    open(socket) {
      const peer = new Peer(call, socket);
      peers.set(socket, peer);
      peer.session = createSession(peer);
    },
    message: (data, socket) => peers.get(socket)?.receive(data),
    close(socket) {
      const peer = peers.get(socket);
      peers.delete(socket);
      peer?.session?.closed?.();
    },
  });

  return {
    server: { connections, stop, goOffline, goOnline },
    sessions: () =>
      [...peers.values()]
        .filter((peer) => peer.isOpen && peer.session)
        .map((peer) => peer.session as S),
  };
}
