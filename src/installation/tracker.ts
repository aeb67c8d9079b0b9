import { previewTail, truncate } from '../base/preview.js';
import type { Connection } from '../network/connection/connection.js';
import type { FakeWebSocket, WaitOptions } from '../network/connection/public-types.js';
import { STATE_NAMES } from '../network/connection/ready-state.js';
import type { Wait, Waits } from './waits.js';

/** Which connections a view shows. */
export interface Selection {
  /** Equal selections have the same key. A selection whose `test` can change its answer has none. */
  readonly key?: unknown;
  /** The words that follow "a new connection" in an error. */
  readonly description: string;
  test(connection: Connection): boolean;
}

const CALL = 'connections().next()';

/** The connections of one installation, and which of them `next()` has handed out. */
export class Tracker {
  all: Connection[] = [];
  readonly #waits: Waits;
  readonly #handedOut = new Set<Connection>();
  readonly #waiting = new Set<{ selection: Selection; wait: Wait<FakeWebSocket> }>();
  /** For each selection's key, the index before which it has nothing left to hand out. */
  readonly #searchedUpTo = new Map<unknown, number>();
  /** The index of the oldest connection that has not been handed out. */
  #oldestLeft = 0;

  constructor(waits: Waits) {
    this.#waits = waits;
  }

  /** Adds a new connection, and hands it to the oldest `next()` that is waiting for such a one. */
  add(connection: Connection): void {
    this.all.push(connection);
    for (const waiter of this.#waiting) {
      const { selection, wait } = waiter;
      if (!wait.pending) {
        this.#waiting.delete(waiter);
      } else if (selection.test(connection)) {
        this.#waiting.delete(waiter);
        wait.resolve(this.#handOut(connection));
        return;
      }
    }
  }

  next(selection: Selection, options?: WaitOptions): Promise<FakeWebSocket> {
    const timeout = this.#waits.timeoutOf(CALL, options);
    const found = this.#findOldest(selection);
    if (found) return Promise.resolve(this.#handOut(found));

    const wait = this.#waits.start<FakeWebSocket>(CALL, timeout, () =>
      wait.fail(
        `timed out after ${timeout} ms, waiting for a new connection${selection.description}.\n` +
          this.describeAll() +
          this.#waits.explain(true),
      ),
    );
    this.#waiting.add({ selection, wait });
    return wait.promise;
  }

  describeAll(): string {
    return `Opened so far:${previewTail(this.all, (connection) => this.#describe(connection))}`;
  }

  clear(): void {
    this.all = [];
    this.#handedOut.clear();
    this.#waiting.clear();
    this.#searchedUpTo.clear();
  }

  /** Goes on from where earlier searches stopped, so that a test with many connections stays quick. */
  #findOldest(selection: Selection): Connection | undefined {
    while (this.#handedOut.has(this.all[this.#oldestLeft]!)) this.#oldestLeft++;
    let index = Math.max(this.#oldestLeft, this.#searchedUpTo.get(selection.key) ?? 0);
    for (; index < this.all.length; index++) {
      const connection = this.all[index]!;
      if (!this.#handedOut.has(connection) && selection.test(connection)) break;
    }
    if (selection.key !== undefined) this.#searchedUpTo.set(selection.key, index);
    return this.all[index];
  }

  #handOut(connection: Connection): FakeWebSocket | Promise<FakeWebSocket> {
    this.#handedOut.add(connection);
    const { socket } = connection.client;
    // The test must not see the request before all its headers are in.
    return connection.request.complete?.then(() => socket) ?? socket;
  }

  #describe(connection: Connection): string {
    const note = this.#handedOut.has(connection) ? ', already handed out' : '';
    return `${truncate(connection.request.address.href)} (${STATE_NAMES[connection.readyState]}${note})`;
  }
}
