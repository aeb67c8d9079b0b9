import type { MessageToPage } from '../wire.js';

/** One call is kept to answer with, and one for what comes right after that. */
const MAX_PENDING_CALLS = 2;

/** The messages on their way to a realm. They travel in batches, as the results of the realm's calls. */
export class Outbox {
  #messages: MessageToPage[] = [];
  readonly #pendingCalls: ((batch: string) => void)[] = [];
  #isClosed = false;

  /** Takes a call of the realm's, and returns its result. The next `flush()` decides when that comes. */
  holdCall(): Promise<string> {
    return new Promise((resolve) => this.#pendingCalls.push(resolve));
  }

  /** The messages of one task go as one batch. */
  add(message: MessageToPage): void {
    if (this.#isClosed) return;
    this.#messages.push(message);
    if (this.#messages.length === 1) void Promise.resolve().then(() => this.flush());
  }

  flush(): void {
    const calls = this.#pendingCalls;
    if (this.#isClosed) {
      for (const answer of calls.splice(0)) answer('');
      return;
    }
    if (this.#messages.length > 0 && calls.length > 0) {
      calls.shift()!(JSON.stringify(this.#messages));
      this.#messages = [];
    }
    while (calls.length > MAX_PENDING_CALLS) calls.shift()!('[]');
  }

  /** Sends nothing more, and tells the realm to stop calling. */
  close(): void {
    this.#isClosed = true;
    this.flush();
  }
}
