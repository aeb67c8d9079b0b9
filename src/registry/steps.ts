import { isInterrupted, mistake, throwAll } from '../base/errors.js';
import { Queue } from '../base/queue.js';
import { inNextTask, type Cancel } from '../base/real-clock.js';
import { isThenable } from '../base/thenable.js';
import type { Connection } from '../connection/connection.js';

/** How many steps one flush runs, beyond those that were already waiting. */
const FLUSH_LIMIT = 200_000;

/** What scripts do in answer to the application: one step to a task, as network events come. */
export class Steps {
  readonly #queue = new Queue<[Connection, () => unknown]>();
  readonly #report: (error: unknown) => void;
  #cancel: Cancel | undefined;
  #flushing = false;
  #running = 0;
  /** How many steps of each connection have returned a promise that is still pending. */
  readonly #awaited = new WeakMap<Connection, number>();

  constructor(report: (error: unknown) => void) {
    this.#report = report;
  }

  /** Whether any step is running, or one of this connection's is waiting for something. */
  isUnderWay(connection: Connection): boolean {
    return this.#running > 0 || Boolean(this.#awaited.get(connection));
  }

  add(connection: Connection, step: () => unknown): void {
    this.#queue.push([connection, step]);
    this.#schedule();
  }

  flush(): void {
    const errors: unknown[] = [];
    const outer = this.#flushing;
    this.#flushing = true;
    for (let left = this.#queue.size + FLUSH_LIMIT; this.#queue.size > 0 && left > 0; left--) {
      this.#runNext((error) => errors.push(error));
    }
    this.#flushing = outer;
    if (this.#queue.size > 0) {
      errors.push(
        mistake(
          `flushServers(): stopped at the limit of ${FLUSH_LIMIT} steps. A script and the application ` +
            'seem to answer each other for ever: let one of them stop. The waiting steps were dropped.',
        ),
      );
    }
    this.clear();
    throwAll(errors);
  }

  clear(): void {
    this.#queue.clear();
    this.#cancel?.();
    this.#cancel = undefined;
  }

  #schedule(): void {
    if (this.#cancel || this.#flushing || this.#queue.size === 0) return;
    this.#cancel = inNextTask(() => {
      this.#cancel = undefined;
      this.#runNext(this.#report);
      this.#schedule();
    });
  }

  #runNext(onError: (error: unknown) => void): void {
    const [connection, step] = this.#queue.shift()!;
    this.#running++;
    try {
      const result = step();
      if (isThenable(result)) this.#watch(connection, result);
    } catch (error) {
      onError(error);
    }
    this.#running--;
  }

  #watch(connection: Connection, result: PromiseLike<unknown>): void {
    const count = (change: number): void =>
      void this.#awaited.set(connection, (this.#awaited.get(connection) ?? 0) + change);
    count(1);
    result.then(
      () => count(-1),
      (error) => {
        count(-1);
        // A hook that was still at work when its test ended has not failed the next one.
        if (!isInterrupted(error)) this.#report(error);
      },
    );
  }
}
