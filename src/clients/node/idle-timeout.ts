import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnEitherClock } from '../../base/test-clock.js';

type Emitter = import('node:events').EventEmitter;

/** `setTimeout()` of a `net.Socket`: it emits `timeout` once nothing has passed for that long. */
export class IdleTimeout {
  readonly #socket: Emitter;
  #limit = 0;
  #cancel: Cancel | undefined;
  #isStopped = false;

  constructor(socket: Emitter) {
    this.#socket = socket;
    const setTimeout = (milliseconds: number, listener?: () => void): Emitter => {
      if (listener) socket[milliseconds ? 'once' : 'off']('timeout', listener);
      this.#limit = milliseconds;
      this.touch();
      return socket;
    };
    Object.assign(socket, { setTimeout });
  }

  /** Bytes have passed. */
  touch(): void {
    this.#cancel?.();
    if (this.#isStopped || !this.#limit) return;
    this.#cancel = afterDelayOnEitherClock(this.#limit, () => this.#socket.emit('timeout'));
  }

  stop(): void {
    this.#isStopped = true;
    this.touch();
  }
}
