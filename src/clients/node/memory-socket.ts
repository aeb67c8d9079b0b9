import { nodeModule } from '../../base/node-module.js';
import { nodeBuffer } from './frames.js';

type Duplex = import('node:stream').Duplex;
type Done = (error?: Error | null) => void;

/** The other end of a memory socket. */
export interface SocketPeer {
  /** Inside the client's own `write`. */
  written(bytes: Uint8Array): void;
  /** Takes a write's callback, if it is not to be called yet. */
  holdsBack(done: Done): boolean;
  /** The client has ended or destroyed the socket. */
  hungUp(): void;
}

/** As much of a `net.Socket` as WebSocket clients use, with no handle behind it. */
export function createMemorySocket(peer: SocketPeer): Duplex {
  const { Duplex } = nodeModule<typeof import('node:stream')>('node:stream')!;
  const socket = new Duplex({
    allowHalfOpen: false,
    read(): void {},
    write(_chunk, _encoding, done): void {
      if (!peer.holdsBack(done)) done();
    },
    final(done): void {
      peer.hungUp();
      done();
    },
    destroy(error, done): void {
      peer.hungUp();
      done(error);
    },
  });
  const same = (): Duplex => socket;
  return Object.assign(socket, {
    // Here, and not in the stream's own hook, which a stall holds up: the test sees a send at once.
    write(chunk: Uint8Array | string, ...rest: unknown[]): boolean {
      const encoding = typeof rest[0] === 'string' ? (rest[0] as BufferEncoding) : undefined;
      if (socket.writable) {
        peer.written(typeof chunk === 'string' ? nodeBuffer().Buffer.from(chunk, encoding) : chunk);
      }
      return Reflect.apply(Duplex.prototype.write, socket, [chunk, ...rest]);
    },
    ...socketTuning(same),
  });
}

/** The members of a `net.Socket` that tune or describe a real connection. */
export function socketTuning(self: () => unknown): object {
  const address = { address: '127.0.0.1', family: 'IPv4', port: 0 };
  return {
    setTimeout: self,
    setNoDelay: self,
    setKeepAlive: self,
    ref: self,
    unref: self,
    address: () => address,
    remoteAddress: address.address,
  };
}

/** Hands bytes to the client at once, unless it has paused the socket. */
export function feed(socket: Duplex, bytes: Uint8Array): void {
  if (socket.destroyed) return;
  if (socket.readableFlowing && socket.readableLength === 0) socket.emit('data', bytes);
  else socket.push(bytes);
}
