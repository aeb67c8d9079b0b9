import { portOf, type Address } from '../../network/address.js';
import { runOn, runUntilEnd } from '../../network/current-host.js';
import { SERVERS, type Host } from '../../network/host.js';
import type { ListenAddress } from '../../network/server-process.js';
import { captureAsyncContext } from '../../platform/node/async-context.js';
import {
  createMemorySocket,
  type MemorySocket,
  type SocketPeer,
} from '../../platform/node/client/memory-socket.js';
import { replaceMembers } from '../../platform/patch.js';
import { isTls } from './servers.js';

/** A server, with the private members through which Node's own `close()` and `address()` work. */
type Server = import('node:http').Server & {
  _handle?: object | null;
  _connections: number;
  _emitCloseIfDrained(): void;
};

type Emitter = import('node:events').EventEmitter;

/** Clients get the ports above this one, and servers that ask for any port get those below it. */
const FIRST_EPHEMERAL_PORT = 49_152;

/** Stands in for the port of the user's server: hands the server its sockets, until the server is closed. */
export class MemoryPort {
  readonly server: Server;
  /** The port on which the server believes that it listens, if it has called `listen()` in a process. */
  number: number | undefined;
  readonly #host: Host;
  readonly #sockets = new Map<MemorySocket, 'socket' | 'request'>();
  /** The server's own async context, so that no client's `AsyncLocalStorage` reaches its handlers. */
  readonly #context = captureAsyncContext();
  readonly #restore: () => void;
  /** The server is `lent` while another tool has it listen on a real port for a moment, as supertest does. */
  #state: 'open' | 'lent' | 'closed' = 'open';
  #lastClientPort = FIRST_EPHEMERAL_PORT;

  constructor(given: import('node:http').Server, host = SERVERS) {
    const server = given as Server;
    this.server = server;
    this.#host = host;

    const { listen, close, closeAllConnections } = server;
    this.#restore = replaceMembers(server, {
      listen: (...args: unknown[]): Server => {
        const isLent = this.#state === 'open' && args[0] === 0 && !server.listening && !this.number;
        Reflect.apply(listen, server, args);
        this.#state = isLent ? 'lent' : 'open';
        return server;
      },
      close: (callback?: (error?: Error) => void): Server => {
        if (this.#state === 'lent') {
          this.#state = 'open';
          return this.#withoutOwnSockets(() => close.call(server, callback));
        }
        // Without a handle, Node would say that the server is not running.
        if (this.#state === 'open') server._handle ??= { close(): void {} };
        this.#state = 'closed';
        return close.call(server, callback);
      },
      closeAllConnections: (): void => {
        for (const [socket, kind] of this.#sockets) if (kind === 'request') socket.destroy();
        closeAllConnections.call(server);
      },
    });
  }

  get isOpen(): boolean {
    const { maxConnections, _connections } = this.server;
    const isFull = _connections >= maxConnections;
    return this.#state !== 'closed' && !isFull;
  }

  /** Whether the server would keep a real process running. */
  hasRef(): boolean {
    return this.#state !== 'closed' || this.#sockets.size > 0;
  }

  /** Gives the server a handle that has no port behind it. */
  pretendToListen({ hostname, port: asked, ipVersion }: ListenAddress, serverNumber: number): void {
    this.number = asked > 0 ? asked : FIRST_EPHEMERAL_PORT - 1 - serverNumber;
    const address = {
      address: hostname ?? '::',
      family: hostname && ipVersion === 4 ? 'IPv4' : 'IPv6',
      port: this.number,
    };
    const succeed = (): number => 0;
    const getsockname = (out: object): number => {
      Object.assign(out, address);
      return 0;
    };
    this.server._handle = {
      listen: succeed,
      close: succeed,
      ref: succeed,
      unref: succeed,
      // For a Unix socket there is no such method, and Node's `address()` gives the path.
      ...(asked >= 0 && { getsockname }),
    };
  }

  accept(address: Address, kind: 'socket' | 'request', peer: SocketPeer): MemorySocket {
    const { server } = this;
    const inContext = <T>(action: () => T): T =>
      this.#context.runInAsyncScope(() => runOn(this.#host, action));
    const socket = inContext(() => this.#createSocket(address, kind, peer));
    const event = isTls(server) ? 'secureConnection' : 'connection';
    runUntilEnd(this.#host, () => inContext(() => server.emit(event, socket)));
    return socket;
  }

  /** Destroys the sockets, and leaves the server as it was. The code of a dead server hears nothing of that. */
  release(): void {
    this.#restore();
    this.server._connections -= this.#sockets.size;
    if (this.number) this.server._handle = null;
    for (const socket of this.#sockets.keys()) {
      if (this.#host.hasEnded) removeServerListeners(socket);
      runOn(this.#host, () => socket.destroy());
    }
    this.#sockets.clear();
  }

  #createSocket(address: Address, kind: 'socket' | 'request', peer: SocketPeer): MemorySocket {
    const { server } = this;
    this.#lastClientPort++;
    const socket = Object.assign(createMemorySocket(peer, true), {
      remoteFamily: 'IPv4',
      remotePort: this.#lastClientPort,
      localAddress: '127.0.0.1',
      localPort: this.number ?? portOf(address),
    });
    if (isTls(server)) {
      Object.assign(socket, { encrypted: true, authorized: false, getPeerCertificate: () => ({}) });
    }
    this.#sockets.set(socket, kind);
    server._connections++;
    return socket.once('close', () => {
      if (!this.#sockets.delete(socket)) return;
      server._connections--;
      if (this.#state === 'closed') server._emitCloseIfDrained();
    });
  }

  #withoutOwnSockets<T>(action: () => T): T {
    const { size } = this.#sockets;
    this.server._connections -= size;
    try {
      return action();
    } finally {
      this.server._connections += size;
    }
  }
}

/** Keeps only Node's own listener, which frees the HTTP parser. The parser would hold the dead server for ever. */
function removeServerListeners(socket: MemorySocket & { parser?: { incoming?: Emitter } }): void {
  const own = socket.listeners('close').find(({ name }) => name === 'bound socketOnClose');
  for (const emitter of [socket, socket.parser?.incoming]) {
    emitter?.removeAllListeners().on('error', () => {});
  }
  if (own) socket.on('close', own as () => void);
}
