import { runOn, bindToHost, currentHost } from '../../../network/current-host.js';
import { nodeGlobal, nodeModule } from '../../../base/node-module.js';
import type { Cancel } from '../../../base/real-clock.js';
import { afterDelayOnEitherClock } from '../../../base/test-clock.js';
import { nodeBuffer } from './frames.js';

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
export interface MemorySocket extends Duplex {
  /** Emits `timeout` once nothing has passed for that long. */
  setTimeout(milliseconds: number, listener?: () => void): this;
  joinTo(peer: SocketPeer): void;
  /** Hands bytes to its owner at once, unless that has paused it. */
  feed(bytes: Uint8Array): void;
  readonly isFinished: boolean;
  /** The other end has closed its side. */
  finish(): void;
  /** The other end has gone: `end`, and then `close`, whether or not its owner ends its own side. */
  leave(): void;
  /** The connection is gone, with this error if it was reset. */
  cut(error?: Error): void;
  /** A client's is `connecting` from now on. */
  dial(): void;
  /** Tells a client, once, that it has reached its server. */
  connected(isTls: boolean): void;
  /** Leaves no timer, and tells its owner nothing. */
  abandon(): void;
}

let Socket: (new (peer: SocketPeer, allowHalfOpen: boolean) => MemorySocket) | undefined;

export function createMemorySocket(peer: SocketPeer = {}, allowHalfOpen = false): MemorySocket {
  return new (Socket ??= defineSocket())(peer, allowHalfOpen);
}

/** At the first use, since its base class is Node's. */
function defineSocket(): NonNullable<typeof Socket> {
  const { Duplex } = nodeModule<typeof import('node:stream')>('node:stream')!;

  class Socket extends Duplex implements MemorySocket {
    connecting = false;
    isFinished = false;
    readonly #owner = currentHost();
    #peer: SocketPeer;
    /** Nothing once it is abandoned. */
    #idleLimit: number | undefined = 0;
    #cancelTimeout: Cancel | undefined;

    constructor(peer: SocketPeer, allowHalfOpen: boolean) {
      super({ allowHalfOpen });
      this.#peer = peer;
    }

    joinTo(peer: SocketPeer): void {
      this.#peer = peer;
    }

    feed(bytes: Uint8Array): void {
      this.#forOwner(() => {
        this.#touch();
        if (this.readableFlowing && this.readableLength === 0) this.emit('data', bytes);
        else this.push(bytes);
      });
    }

    finish(): void {
      this.isFinished = true;
      this.#forOwner(() => this.push(null));
    }

    leave(): void {
      if (!this.readableFlowing || this.readableEnded) return this.cut();
      this.once('end', () => this.destroy()).finish();
    }

    cut(error?: Error): void {
      this.#forOwner(() => this.destroy(error));
    }

    dial(): void {
      this.connecting = true;
    }

    connected(isTls: boolean): void {
      if (!this.connecting) return;
      this.connecting = false;
      for (const event of ['connect', 'ready', ...(isTls ? ['secureConnect'] : [])]) {
        this.#forOwner(() => this.emit(event));
      }
    }

    abandon(): void {
      this.#idleLimit = undefined;
      this.#touch();
    }

    setTimeout(milliseconds: number, listener?: () => void): this {
      if (listener) this[milliseconds ? 'once' : 'off']('timeout', listener);
      if (this.#idleLimit !== undefined) this.#idleLimit = milliseconds;
      this.#touch();
      return this;
    }

    override write(chunk: Uint8Array | string, ...rest: unknown[]): boolean {
      const encoding = typeof rest[0] === 'string' ? (rest[0] as BufferEncoding) : undefined;
      this.#touch();
      if (this.writable) {
        this.#peer.written?.(
          typeof chunk === 'string' ? nodeBuffer().Buffer.from(chunk, encoding) : chunk,
        );
      }
      return super.write(chunk, ...(rest as []));
    }

    /** Node would make an error, with its stack, for nobody to see. */
    override end(...args: unknown[]): this {
      return args.length === 0 && !this.writable ? this : super.end(...(args as []));
    }

    destroySoon(): void {
      if (this.writableFinished) this.destroy();
      else this.end().once('finish', this.destroy);
    }

    resetAndDestroy(): this {
      return this.destroy();
    }

    override _read(): void {}

    override _write(bytes: Buffer, _: unknown, done: Done): void {
      if (this.#peer.take) this.#peer.take(bytes, bindToHost(done));
      else done();
    }

    override _final(done: Done): void {
      this.#peer.hungUp?.();
      done();
    }

    override _destroy(error: Error | null, done: Done): void {
      this.abandon();
      this.#peer.hungUp?.();
      // A closed client may live on, and is not to keep its test's connections.
      this.#peer = {};
      done(error);
    }

    #forOwner(action: () => void): void {
      if (!this.destroyed && !this.#owner?.hasEnded) runOn(this.#owner, action);
    }

    #touch(): void {
      this.#cancelTimeout?.();
      if (!this.#idleLimit) return;
      this.#cancelTimeout = afterDelayOnEitherClock(this.#idleLimit, () => this.emit('timeout'));
    }
  }
  const { setTimeout } = Socket.prototype;
  Object.assign(Socket.prototype, SOCKET_TUNING, { setTimeout });
  return Socket;
}

function self(this: unknown): unknown {
  return this;
}

/** The members of a `net.Socket` that tune or describe a real connection. */
export const SOCKET_TUNING = {
  setTimeout: self,
  setNoDelay: self,
  setKeepAlive: self,
  ref: self,
  unref: self,
  address: (): object => ({ address: '127.0.0.1', family: 'IPv4', port: 0 }),
  remoteAddress: '127.0.0.1',
};

let NodeError: ErrorConstructor | undefined;

/**
 * Of Node's own realm, or under Jest an emitter would wrap it in another error. It has no frames: a real
 * one's are all Node's, and ours would only be slow and in the way.
 */
export function networkError(message = 'socket hang up', code = 'ECONNRESET'): Error {
  const Class = (NodeError ??= nodeGlobal<ErrorConstructor>('Error')!);
  const { stackTraceLimit } = Class;
  Class.stackTraceLimit = 0;
  const error = Object.assign(new Class(message), { code });
  Class.stackTraceLimit = stackTraceLimit;
  return error;
}
