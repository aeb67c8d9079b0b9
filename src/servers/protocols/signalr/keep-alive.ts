import { afterDelayOnServer } from '../shared/timers.js';

/** A real hub's default, which is half of the client's default time-out. */
const INTERVAL_MS = 15_000;

/**
 * Pings a client to which the hub has sent nothing for a while. A client's time-out cannot be turned
 * off, so this timer runs on the test's clock, faked or not. The hub restarts the timer with each
 * message, which is when the client restarts its own, and so both timers are always on the same clock.
 */
export class KeepAlive {
  readonly #ping: () => void;
  #cancel: (() => void) | undefined;
  #isStopped = false;

  constructor(ping: () => void) {
    this.#ping = ping;
  }

  restart(): void {
    this.#cancel?.();
    if (!this.#isStopped) this.#cancel = afterDelayOnServer(INTERVAL_MS, this.#ping);
  }

  stop(): void {
    this.#isStopped = true;
    this.#cancel?.();
  }
}
