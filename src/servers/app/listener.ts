import { portOf, type Address } from '../../network/address.js';
import { runOn } from '../../network/current-host.js';
import { SERVERS, type Host } from '../../network/host.js';
import type { ListenAddress } from '../../network/server-process.js';
import {
  createMemorySocket,
  type MemorySocket,
  type SocketPeer,
} from '../../platform/node/client/memory-socket.js';
import { replaceMembers } from '../../platform/patch.js';
import { isTls } from './servers.js';

/** With the members through which Node's own `close()` and `address()` work. */
type Server = import('node:http').Server & {
  _handle?: object | null;
  _connections: number;
  _emitCloseIfDrained(): void;
};

type Emitter = import('node:events').EventEmitter;

const FIRST_PORT = 49_152;

/** Stands in for the port of the user's server: it hands that its sockets, until it is closed. */
export class Listener {
  readonly server: Server;
  /** The one that it has asked for, if any. */
  port: number | undefined;
  readonly #host: Host;
  readonly #ends = new Map<MemorySocket, 'socket' | 'request'>();
  readonly #restore: () => void;
  /** `lent`: it also has a real port that somebody has borrowed it for, as supertest does. */
  #state: 'open' | 'lent' | 'closed' = 'open';
  #lastPort = FIRST_PORT;

  constructor(given: import('node:http').Server, host = SERVERS) {
    const server = (this.server = given as Server);
    this.#host = host;
    const { listen, close, closeAllConnections } = server;
    this.#restore = replaceMembers(server, {
      listen: (...args: unknown[]): Server => {
        const isLent = this.#state === 'open' && args[0] === 0 && !server.listening && !this.port;
        Reflect.apply(listen, server, args);
        this.#state = isLent ? 'lent' : 'open';
        return server;
      },
      close: (callback?: (error?: Error) => void): Server => {
        if (this.#state === 'lent') {
          this.#state = 'open';
          return this.#withoutOwnSockets(() => close.call(server, callback));
        }
        // Or Node would say that it is not running.
        if (this.#state === 'open') server._handle ??= { close(): void {} };
        this.#state = 'closed';
        return close.call(server, callback);
      },
      closeAllConnections: (): void => {
        for (const [end, kind] of this.#ends) if (kind === 'request') end.destroy();
        closeAllConnections.call(server);
      },
    });
  }

  get isOpen(): boolean {
    const { maxConnections, _connections } = this.server;
    return this.#state !== 'closed' && !(_connections >= maxConnections);
  }

  /** Gives the server a handle that has no port behind it. */
  pretendToListen({ hostname, port: asked, ipVersion }: ListenAddress, spare: number): void {
    const port = (this.port = asked > 0 ? asked : FIRST_PORT - 1 - spare);
    const address = {
      address: hostname ?? '::',
      family: hostname && ipVersion === 4 ? 'IPv4' : 'IPv6',
      port,
    };
    const succeed = (): number => 0;
    this.server._handle = {
      listen: succeed,
      close: succeed,
      ref: succeed,
      unref: succeed,
      // For a Unix socket, Node gives the path.
      ...(asked >= 0 && { getsockname: (out: object) => (Object.assign(out, address), 0) }),
    };
  }

  accept(address: Address, kind: 'socket' | 'request', peer: SocketPeer): MemorySocket {
    const { server } = this;
    return runOn(this.#host, () => {
      const end = Object.assign(createMemorySocket(peer, true), {
        remoteFamily: 'IPv4',
        remotePort: ++this.#lastPort,
        localAddress: '127.0.0.1',
        localPort: this.port ?? portOf(address),
        ...(isTls(server) && {
          encrypted: true,
          authorized: false,
          getPeerCertificate: () => ({}),
        }),
      });
      this.#ends.set(end, kind);
      server._connections++;
      end.once('close', () => {
        if (!this.#ends.delete(end)) return;
        server._connections--;
        if (this.#state === 'closed') server._emitCloseIfDrained();
      });
      server.emit(isTls(server) ? 'secureConnection' : 'connection', end);
      return end;
    });
  }

  /** Ends its streams, and leaves the server as it was. The code of a dead one hears nothing. */
  release(): void {
    this.#restore();
    this.server._connections -= this.#ends.size;
    if (this.port) this.server._handle = null;
    for (const end of this.#ends.keys()) {
      if (this.#host.hasEnded) deafen(end);
      runOn(this.#host, () => end.destroy());
    }
    this.#ends.clear();
  }

  #withoutOwnSockets<T>(action: () => T): T {
    const { size } = this.#ends;
    this.server._connections -= size;
    try {
      return action();
    } finally {
      this.server._connections += size;
    }
  }
}

/** Leaves only Node's own listener, which frees its parser: that would hold the dead server for ever. */
function deafen(end: MemorySocket & { parser?: { incoming?: Emitter } }): void {
  const own = end.listeners('close').find(({ name }) => name === 'bound socketOnClose');
  for (const it of [end, end.parser?.incoming]) it?.removeAllListeners().on('error', () => {});
  if (own) end.on('close', own as () => void);
}
