import { nodeModule } from '../base/node-module.js';
import { IdleTimeout } from '../clients/node/idle-timeout.js';
import { feed, socketTuning } from '../clients/node/memory-socket.js';

type Duplex = import('node:stream').Duplex;

/** What is behind a socket. */
export interface PipePeer {
  written(bytes: Buffer, done: () => void): void;
  /** Its owner has ended or destroyed it. Called once. */
  ended(): void;
}

/** One end of a TCP connection, in memory, for Node's HTTP code or the user's server to hold. */
export class PipeEnd {
  readonly socket: Duplex;
  readonly #idle: IdleTimeout;

  constructor(peer: PipePeer, members: object = {}) {
    const { Duplex } = nodeModule<typeof import('node:stream')>('node:stream')!;
    let hasEnded = false;
    function end(): void {
      if (!hasEnded) peer.ended();
      hasEnded = true;
    }
    const socket: Duplex = new Duplex({
      read(): void {},
      write: (bytes, _, done): void => {
        this.#idle.touch();
        peer.written(bytes, done);
      },
      final(done): void {
        end();
        done();
      },
      destroy: (error, done): void => {
        this.#idle.stop();
        end();
        done(error);
      },
    });
    this.socket = Object.assign(socket, members, {
      ...socketTuning(() => socket),
      destroySoon: () => socket.end(() => socket.destroy()),
      resetAndDestroy: () => socket.destroy(),
    });
    this.#idle = new IdleTimeout(socket);
  }

  feed(bytes: Uint8Array): void {
    this.#idle.touch();
    feed(this.socket, bytes);
  }

  /** The other end has closed its side. */
  finish(): void {
    if (!this.socket.destroyed) this.socket.push(null);
  }

  /** Leaves no timer, and tells its owner nothing. */
  abandon(): void {
    this.#idle.stop();
  }
}
