import { previewTail, truncate } from '../base/preview.js';
import type { Connection } from '../network/connection/connection.js';
import type { FakeWebSocket, WaitOptions } from '../network/connection/public-types.js';
import { STATE_NAMES } from '../network/connection/ready-state.js';
import type { Wait, Waits } from './waits.js';

/** Which connections a view shows. */
export interface Selection {
  /** Set if a connection that fails the test once always will, and then the same for equal selections. */
  readonly key?: unknown;
  /** For errors, after "a new connection". */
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
  /** How far each selection has searched, so that many calls stay cheap. */
  readonly #searched = new Map<unknown, number>();
  #oldestLeft = 0;

  constructor(waits: Waits) {
    this.#waits = waits;
  }

  add(connection: Connection): void {
    this.all.push(connection);
    for (const waiter of this.#waiting) {
      const { selection, wait } = waiter;
      if (wait.pending && !selection.test(connection)) continue;
      this.#waiting.delete(waiter);
      if (wait.pending) return wait.resolve(this.#handOut(connection));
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
    this.#searched.clear();
  }

  #findOldest(selection: Selection): Connection | undefined {
    while (this.#handedOut.has(this.all[this.#oldestLeft]!)) this.#oldestLeft++;
    let index = Math.max(this.#oldestLeft, this.#searched.get(selection.key) ?? 0);
    for (; index < this.all.length; index++) {
      const connection = this.all[index]!;
      if (!this.#handedOut.has(connection) && selection.test(connection)) break;
    }
    if (selection.key !== undefined) this.#searched.set(selection.key, index);
    return this.all[index];
  }

  #handOut(connection: Connection): FakeWebSocket | Promise<FakeWebSocket> {
    this.#handedOut.add(connection);
    const { socket } = connection.client;
    return connection.request.complete?.then(() => socket) ?? socket;
  }

  #describe(connection: Connection): string {
    const note = this.#handedOut.has(connection) ? ', already handed out' : '';
    return `${truncate(connection.request.address.href)} (${STATE_NAMES[connection.readyState]}${note})`;
  }
}
