import {
  serve,
  type Connections,
  type FakeWebSocket,
  type Server,
  type ServerHooks,
  type UrlPattern,
} from '../index.js';
import { mistake, withMessage } from './mistakes.js';
import { Peer, type Session } from './peer.js';

/** What every protocol server has. */
export interface ProtocolServer {
  /** A live view of the connections that it took. */
  readonly connections: Connections;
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

  const { connections, stop } = serveAs(call, pattern, {
    handshake(handshake, socket) {
      const chosen = handshake.protocols.find((name) => subprotocols?.names.includes(name));
      if (chosen) return handshake.respondWith({ headers: { 'Sec-WebSocket-Protocol': chosen } });
      if (!subprotocols?.required) return handshake.respond();
      throw mistake(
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
    server: { connections, stop },
    sessions: () =>
      [...peers.values()]
        .filter((peer) => peer.isOpen && peer.session)
        .map((peer) => peer.session as S),
  };
}

/** `serve`, whose errors name the function that the test called. */
function serveAs(call: string, pattern: UrlPattern, hooks: ServerHooks): Server {
  try {
    return serve(pattern, hooks);
  } catch (error) {
    throw withMessage(error as Error, (error as Error).message.replace('serve()', call));
  }
}
