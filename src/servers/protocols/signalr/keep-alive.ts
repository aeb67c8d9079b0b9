import { afterDelayOnTestClock } from '../../../base/test-clock.js';

/** A real hub's default, which is half of the client's default time-out. */
const INTERVAL = 15_000;

/**
 * Pings a quiet client. The client's time-out cannot be negotiated away, so this timer runs on the
 * test's clock, faked or not: it is set whenever the client sets its own, which puts both on one clock.
 */
export class KeepAlive {
  readonly #ping: () => void;
  #cancel: (() => void) | undefined;
  #stopped = false;

  constructor(ping: () => void) {
    this.#ping = ping;
  }

  restart(): void {
    this.#cancel?.();
    if (!this.#stopped) this.#cancel = afterDelayOnTestClock(INTERVAL, this.#ping);
  }

  stop(): void {
    this.#stopped = true;
    this.restart();
  }
}
