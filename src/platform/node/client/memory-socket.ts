// A TCP socket that exists only in memory. Real clients and real servers both run on these.
import { nodeGlobal, nodeModule } from '../../../base/node-module.js';
import type { Cancel } from '../../../base/real-clock.js';
import { afterDelayOnEitherClock } from '../../../base/test-clock.js';
import { bindToHost, currentHost, runUntilEnd } from '../../../network/current-host.js';
import { captureAsyncContext } from '../async-context.js';
import { nodeBuffer } from './frames.js';

type Duplex = import('node:stream').Duplex;
type Done = (error?: Error | null) => void;

/** The other end of a memory socket. The socket's owner is the client or server that reads and writes it. */
export interface SocketPeer {
  /** Called inside the owner's `write()`, even if earlier writes are still waiting. */
  written?(bytes: Uint8Array): void;
  /** Takes each write as the stream hands it over. Without this, each write is done at once. */
  take?(bytes: Buffer, done: Done): void;
  /** The owner has ended or destroyed the socket. */
  hungUp?(): void;
}

/** One end of a TCP connection: as much of a `net.Socket` as clients and servers use, with no handle. */
export interface MemorySocket extends Duplex {
  /** Emits `timeout` once nothing has passed for that long. */
  setTimeout(milliseconds: number, listener?: () => void): this;
  joinTo(peer: SocketPeer): void;
  /** Hands bytes to the owner at once, unless the owner has paused the socket. */
  feed(bytes: Uint8Array): void;
  /** Whether `finish()` has been called. */
  readonly isFinished: boolean;
  /** The other end has closed its side, so the owner gets `end`. */
  finish(): void;
  /** The other end has gone, so the owner gets `end` and then `close`, whether or not it ends its own side. */
  leave(): void;
  /** The connection is gone, with this error if it was reset. */
  cut(error?: Error): void;
  /** Makes a client's socket `connecting`. */
  dial(): void;
  /** Tells a client, once, that it has reached its server. */
  connected(isTls: boolean): void;
  /** Cancels the socket's time-out for good, and tells the owner nothing. */
  abandon(): void;
}

/** The events that a client's socket emits when it has connected. */
export function connectEvents(isTls: boolean): string[] {
  return isTls ? ['connect', 'ready', 'secureConnect'] : ['connect', 'ready'];
}

type SocketClass = new (peer: SocketPeer, allowHalfOpen: boolean) => MemorySocket;

let Socket: SocketClass | undefined;

export function createMemorySocket(peer: SocketPeer = {}, allowHalfOpen = false): MemorySocket {
  Socket ??= defineSocket();
  return new Socket(peer, allowHalfOpen);
}

/** The class is defined at its first use, since its base class exists only in Node. */
function defineSocket(): SocketClass {
  const { Duplex } = nodeModule<typeof import('node:stream')>('node:stream')!;

  class Socket extends Duplex implements MemorySocket {
    connecting = false;
    isFinished = false;
    readonly #owner = currentHost();
    /** A real socket's events run in its own async context, and never in that of the other end. */
    readonly #context = captureAsyncContext();
    #peer: SocketPeer;
    /** Zero means no time-out. */
    #idleLimitMs = 0;
    #isAbandoned = false;
    #cancelTimeout: Cancel | undefined;

    constructor(peer: SocketPeer, allowHalfOpen: boolean) {
      super({ allowHalfOpen });
      this.#peer = peer;
    }

    joinTo(peer: SocketPeer): void {
      this.#peer = peer;
    }

    feed(bytes: Uint8Array): void {
      this.#runOnOwner(() => {
        this.#restartIdleTimer();
        if (this.readableFlowing && this.readableLength === 0) this.emit('data', bytes);
        else this.push(bytes);
      });
    }

    finish(): void {
      this.isFinished = true;
      this.#runOnOwner(() => this.push(null));
    }

    leave(): void {
      if (!this.readableFlowing || this.readableEnded) return this.cut();
      this.once('end', () => this.destroy()).finish();
    }

    cut(error?: Error): void {
      this.#runOnOwner(() => this.destroy(error));
    }

    dial(): void {
      this.connecting = true;
    }

    connected(isTls: boolean): void {
      if (!this.connecting) return;
      this.connecting = false;
      for (const event of connectEvents(isTls)) {
        this.#runOnOwner(() => this.emit(event));
      }
    }

    abandon(): void {
      this.#isAbandoned = true;
      this.#restartIdleTimer();
    }

    setTimeout(milliseconds: number, listener?: () => void): this {
      if (listener && milliseconds) this.once('timeout', listener);
      else if (listener) this.off('timeout', listener);
      this.#idleLimitMs = milliseconds;
      this.#restartIdleTimer();
      return this;
    }

    override write(chunk: Uint8Array | string, ...rest: unknown[]): boolean {
      const encoding = typeof rest[0] === 'string' ? (rest[0] as BufferEncoding) : undefined;
      this.#restartIdleTimer();
      if (this.writable) {
        this.#peer.written?.(
          typeof chunk === 'string' ? nodeBuffer().Buffer.from(chunk, encoding) : chunk,
        );
      }
      return super.write(chunk, ...(rest as []));
    }

    /** For a second `end()`, Node would build an error that nobody sees, which is slow. */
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
      // A closed client may live on, and must not keep its test's connections in memory.
      this.#peer = {};
      done(error);
    }

    #runOnOwner(action: () => void): void {
      if (!this.destroyed) runUntilEnd(this.#owner, () => this.#context.runInAsyncScope(action));
    }

    #restartIdleTimer(): void {
      this.#cancelTimeout?.();
      if (this.#isAbandoned || !this.#idleLimitMs) return;
      this.#cancelTimeout = afterDelayOnEitherClock(this.#idleLimitMs, () => this.emit('timeout'));
    }
  }
  const { setTimeout } = Socket.prototype;
  Object.assign(Socket.prototype, SOCKET_TUNING, { setTimeout });
  return Socket;
}

function returnThis(this: unknown): unknown {
  return this;
}

/** The members of a `net.Socket` that tune or describe a real connection. */
export const SOCKET_TUNING = {
  setTimeout: returnThis,
  setNoDelay: returnThis,
  setKeepAlive: returnThis,
  ref: returnThis,
  unref: returnThis,
  address: (): object => ({ address: '127.0.0.1', family: 'IPv4', port: 0 }),
  remoteAddress: '127.0.0.1',
};

let NodeError: ErrorConstructor | undefined;

/**
 * An error as a real socket emits it. The class is that of Node's own realm, or under Jest an emitter would
 * wrap it in another error. The error has no stack frames, since those of a real one are all Node's.
 */
export function networkError(message = 'socket hang up', code = 'ECONNRESET'): Error {
  NodeError ??= nodeGlobal<ErrorConstructor>('Error')!;
  const { stackTraceLimit } = NodeError;
  NodeError.stackTraceLimit = 0;
  const error = Object.assign(new NodeError(message), { code });
  NodeError.stackTraceLimit = stackTraceLimit;
  return error;
}
