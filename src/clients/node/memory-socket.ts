import { nodeModule } from '../../base/node-module.js';
import { nodeBuffer } from './frames.js';
import { IdleTimeout } from './idle-timeout.js';

type Duplex = import('node:stream').Duplex;
type Done = (error?: Error | null) => void;

/** The other end of a memory socket. */
export interface SocketPeer {
  /** Inside its owner's own `write`, even if the stream is held up. */
  written?(bytes: Uint8Array): void;
  /** Takes each write as the stream hands it over. Default: it is done at once. */
  take?(bytes: Buffer, done: Done): void;
  /** Its owner has ended or destroyed it. */
  hungUp?(): void;
}

/** One end of a TCP connection: as much of a `net.Socket` as clients and servers use, with no handle. */
export class MemorySocket {
  readonly stream: Duplex;
  #peer: SocketPeer;
  readonly #idle: IdleTimeout;

  constructor(peer: SocketPeer = {}, members: object = {}) {
    const { Duplex } = nodeModule<typeof import('node:stream')>('node:stream')!;
    this.#peer = peer;
    const stream: Duplex = new Duplex({
      allowHalfOpen: false,
      read(): void {},
      write: (bytes, _, done) => (this.#peer.take ? this.#peer.take(bytes, done) : done()),
      final: (done) => (this.#peer.hungUp?.(), done()),
      destroy: (error, done) => (this.#idle.stop(), this.#peer.hungUp?.(), done(error)),
    });
    this.stream = Object.assign(
      stream,
      socketTuning(() => stream),
      members,
      {
        write: (chunk: Uint8Array | string, ...rest: unknown[]): boolean => {
          const encoding = typeof rest[0] === 'string' ? (rest[0] as BufferEncoding) : undefined;
          this.#idle.touch();
          if (stream.writable) {
            this.#peer.written?.(
              typeof chunk === 'string' ? nodeBuffer().Buffer.from(chunk, encoding) : chunk,
            );
          }
          return Reflect.apply(Duplex.prototype.write, stream, [chunk, ...rest]);
        },
        destroySoon: () => stream.end(() => stream.destroy()),
        resetAndDestroy: () => stream.destroy(),
      },
    );
    this.#idle = new IdleTimeout(stream);
  }

  join(peer: SocketPeer): void {
    this.#peer = peer;
  }

  /** Hands bytes to its owner at once, unless that has paused it. */
  feed(bytes: Uint8Array): void {
    const { stream } = this;
    if (stream.destroyed) return;
    this.#idle.touch();
    if (stream.readableFlowing && stream.readableLength === 0) stream.emit('data', bytes);
    else stream.push(bytes);
  }

  /** The other end has closed its side. */
  finish(): void {
    if (!this.stream.destroyed) this.stream.push(null);
  }

  /** Leaves no timer, and tells its owner nothing. */
  abandon(): void {
    this.#idle.stop();
  }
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

export function connectionReset(message = 'socket hang up'): Error {
  return Object.assign(new Error(message), { code: 'ECONNRESET' });
}
