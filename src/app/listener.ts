import { mistakeIn } from '../base/errors.js';
import { nodeModule } from '../base/node-module.js';
import { preview } from '../base/preview.js';
import { shadow } from '../base/shadow.js';
import {
  createMemorySocket,
  type MemorySocket,
  type SocketPeer,
} from '../clients/node/memory-socket.js';
import type { Address } from '../connection/address.js';

type Http = typeof import('node:http');
type Server = import('node:http').Server;

interface WsServer {
  options?: { noServer?: boolean };
  handleUpgrade(...args: unknown[]): void;
  emit(...args: unknown[]): void;
}

export const CALL = 'serveApp()';

const FIRST_PORT = 49_152;

/** Jest's jsdom resolves `ws` to a stub that has no server. */
export function jsdomHint(): string {
  return 'document' in globalThis && process.env.JEST_WORKER_ID
    ? " Under Jest's jsdom, 'ws' is only a stub unless the configuration has testEnvironmentOptions: { customExportConditions: ['node'] }."
    : '';
}

function remedyFor(given: Record<string, unknown>): string {
  if (typeof given === 'function' && 'listen' in given) {
    return 'an application of Express or the like. Pass http.createServer(app), with your WebSocket server attached to that.';
  }
  if ('handleUpgrade' in given) {
    return "a WebSocketServer with a server or a port of its own. Pass the http.Server in its option 'server', or make it with { noServer: true }.";
  }
  if ('of' in given && 'attach' in given) {
    return 'a Socket.IO server. Attach it to an http.Server, as new Server(httpServer) does, and pass that.';
  }
  if ('inject' in given) return 'a Fastify instance. Await app.ready(), and pass app.server.';
  if ('getHttpServer' in given) {
    return 'a NestJS application. Await app.init(), and pass app.getHttpServer().';
  }
  return `${'then' in given ? 'a promise. Await it, and pass' : `${preview(given.valueOf())}. Pass`} an http.Server, an https.Server, or a WebSocketServer of 'ws' made with { noServer: true }.`;
}

export function toHttpServer(given: unknown): Server {
  const http = nodeModule<Http>('node:http')!;
  const https = nodeModule<typeof import('node:https')>('node:https')!;
  if (given instanceof http.Server || given instanceof https.Server) return given as Server;
  const sockets = given as WsServer | undefined;
  if (typeof sockets?.handleUpgrade !== 'function' || !sockets.options?.noServer) {
    const what = remedyFor(given == null ? { valueOf: () => given } : Object(given));
    throw mistakeIn(CALL, `the server is ${what}${jsdomHint()}`, TypeError);
  }
  return http
    .createServer((_, response) => response.writeHead(426).end(http.STATUS_CODES[426]))
    .on('upgrade', (request, socket, head) =>
      sockets.handleUpgrade(request, socket, head, (client: unknown) =>
        sockets.emit('connection', client, request),
      ),
    );
}

/** Stands in for the port of the user's server: it hands that its sockets, until it is closed. */
export class Listener {
  readonly server: Server;
  isClosed = false;
  readonly #ends = new Map<MemorySocket, 'socket' | 'request'>();
  readonly #restore: () => void;
  #onEmpty: (() => void) | undefined;
  #lastPort = FIRST_PORT;

  constructor(server: Server) {
    this.server = server;
    const { close, closeAllConnections } = server;
    this.#restore = shadow(server, {
      // Node's own would say that it is not running, and wait for none of these sockets.
      close: (callback?: () => void): Server => {
        if (server.listening || this.isClosed) close.call(server, callback);
        else {
          if (callback) server.once('close', callback);
          this.#onEmpty = (): void => void Promise.resolve().then(() => server.emit('close'));
        }
        this.isClosed = true;
        this.#forget(undefined);
        return server;
      },
      closeAllConnections: (): void => {
        for (const [end, kind] of this.#ends) if (kind === 'request') end.destroy();
        closeAllConnections.call(server);
      },
    });
  }

  accept({ originWithPort }: Address, kind: 'socket' | 'request', peer: SocketPeer): MemorySocket {
    const { server } = this;
    const isTls = server instanceof nodeModule<typeof import('node:tls')>('node:tls')!.Server;
    const end = Object.assign(createMemorySocket(peer, true), {
      remoteFamily: 'IPv4',
      remotePort: ++this.#lastPort,
      localAddress: '127.0.0.1',
      localPort: Number(originWithPort.split(':').at(-1)),
      ...(isTls && { encrypted: true }),
    });
    this.#ends.set(end, kind);
    end.once('close', () => this.#forget(end));
    server.emit(isTls ? 'secureConnection' : 'connection', end);
    return end;
  }

  /** Ends its streams, and leaves the server as it was. */
  release(): void {
    this.#restore();
    for (const end of this.#ends.keys()) end.destroy();
  }

  #forget(end: MemorySocket | undefined): void {
    this.#ends.delete(end!);
    if (this.#ends.size > 0) return;
    this.#onEmpty?.();
    this.#onEmpty = undefined;
  }
}
