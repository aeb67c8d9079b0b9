import { afterDelay, inNextTask } from '../../base/real-clock.js';
import { BINDING, type Exchange, type ToNode, type ToPage } from '../wire.js';

/** A page's end of the exchange: it batches what goes out, and keeps both directions in order. */
export class Channel {
  readonly #realm = crypto.getRandomValues(new Uint32Array(2)).join('-');
  readonly #take: (batch: ToPage[]) => void;
  #outbox: ToNode[] = [];
  #calls = 0;
  #scheduled = false;
  /** What later messages wait for, while a Blob is read. */
  #reading: Promise<void> | undefined;

  constructor(take: (batch: ToPage[]) => void) {
    this.#take = take;
    this.#schedule();
  }

  send(message: ToNode | Promise<ToNode>): void {
    if (!this.#reading && Array.isArray(message)) return this.#push(message);
    const reading = Promise.all([message, this.#reading]).then(([ready]) => {
      if (this.#reading === reading) this.#reading = undefined;
      this.#push(ready);
    });
    this.#reading = reading;
  }

  #push(message: ToNode): void {
    this.#outbox.push(message);
    this.#schedule();
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    void Promise.resolve().then(() => this.#call());
  }

  async #call(): Promise<void> {
    // A worker gets it a moment after it has started.
    while (!(BINDING in globalThis)) await new Promise<void>((resolve) => afterDelay(2, resolve));
    const batch = JSON.stringify(this.#outbox);
    this.#outbox = [];
    this.#scheduled = false;
    this.#calls++;
    const exchange = Reflect.get(globalThis, BINDING) as Exchange;
    // It fails, or answers with nothing, once the test is over.
    const answer = await exchange(this.#realm, batch).catch(() => '');
    this.#calls--;
    if (!answer) return;
    this.#take(JSON.parse(answer));
    // Later, since what the application says in answer would do as well.
    if (this.#calls === 0 && !this.#scheduled) {
      inNextTask(() => this.#calls === 0 && this.#schedule());
    }
  }
}
