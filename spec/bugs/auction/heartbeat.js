const INTERVAL_MS = 10_000;
const MAX_UNANSWERED = 2;

/** Pings the server, and reports a connection on which pings go unanswered. */
export class Heartbeat {
  #ping;
  #onSilence;
  #bug;
  #timer;
  #unanswered = 0;

  constructor({ ping, onSilence, bug }) {
    this.#ping = ping;
    this.#onSilence = onSilence;
    this.#bug = bug;
  }

  start() {
    if (this.#timer !== undefined && this.#bug === 'heartbeatStartsOnlyOnce') return;
    this.stop();
    if (this.#bug !== 'unansweredPingsCarryOver') this.#unanswered = 0;
    this.#timer = setInterval(() => this.#beat(), INTERVAL_MS);
  }

  stop() {
    clearInterval(this.#timer);
  }

  notePong() {
    this.#unanswered = 0;
  }

  #beat() {
    if (this.#unanswered >= MAX_UNANSWERED) {
      this.#onSilence();
      return;
    }
    this.#unanswered += 1;
    this.#ping();
  }
}
