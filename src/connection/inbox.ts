import { mistake, throwAll } from '../base/errors.js';
import { Queue } from '../base/queue.js';
import type { Host } from './ports.js';

/**
 * Runs a connection's deliveries one at a time and in order, as a browser's tasks run, and hands what
 * the listeners throw to the call that set them off.
 */
export class Inbox {
  readonly #host: Host<never>;
  readonly #queue = new Queue<() => void>();
  #running = false;
  #paused = false;
  #errors: unknown[] = [];

  constructor(host: Host<never>) {
    this.#host = host;
  }

  /** Whether a delivery added now would have to wait its turn. */
  get busy(): boolean {
    return this.#running || this.#paused;
  }

  run(delivery: () => void): void {
    if (this.busy) this.#queue.push(delivery);
    else this.#drain(delivery);
  }

  /** Holds the later deliveries back until this one has what it needs. */
  runAfter<T>(needed: Promise<T>, delivery: (value: T) => void): void {
    this.#paused = true;
    const resume = (first: () => void): void => {
      this.#paused = false;
      this.#drain(first);
    };
    needed
      .then(
        (value) => resume(() => delivery(value)),
        (error) => resume(() => this.caught(error)),
      )
      .catch((error) => this.#host.report(error));
  }

  /** Runs test code inside a call of the application's. What it delivers waits until that has returned. */
  defer(action: () => void): void {
    this.#paused = true;
    try {
      action();
    } finally {
      this.#paused = false;
      if (this.#queue.size > 0) this.runAfter(Promise.resolve(), () => {});
    }
  }

  /** Fires one event, inside the `wrap` option. */
  fire(dispatch: () => void): void {
    const { active, wrap } = this.#host;
    if (!active) return;
    let called = false;
    try {
      if (!wrap) return dispatch();
      wrap(() => {
        called = true;
        dispatch();
      });
      if (!called) {
        throw mistake(
          'the wrap option did not deliver the event. It must call its argument at once.',
        );
      }
    } catch (error) {
      this.caught(error);
    }
  }

  /** Takes what a listener threw. */
  caught(error: unknown): void {
    if (this.#running) this.#errors.push(error);
    else this.#host.report(error);
  }

  #drain(first: () => void): void {
    this.#running = true;
    try {
      let delivery: (() => void) | undefined = first;
      while (delivery && this.#host.active) {
        delivery();
        delivery = this.#paused ? undefined : this.#queue.shift();
      }
    } finally {
      this.#running = false;
    }
    if (this.#errors.length > 0) throwAll(this.#errors.splice(0));
  }
}
