import { isBlob } from '../base/bytes.js';
import { checkFields, type ArgumentRule } from '../base/checks.js';
import type { MessageWaits } from '../network/connection/connection-network.js';
import type { Connection } from '../network/connection/connection.js';
import { readMessage } from '../network/connection/decoding.js';
import { toMessageFilter, type MessageFilter } from '../network/connection/matching.js';
import type { MessageData, NextMessageOptions } from '../network/connection/public-types.js';
import { CLOSING } from '../network/connection/ready-state.js';
import { entriesOf, previewTranscript } from '../network/connection/transcript-preview.js';
import { A_TIMEOUT, type Wait, type Waits } from './waits.js';

const CALL = 'nextMessage()';

const OPTION_RULES: Record<keyof NextMessageOptions, ArgumentRule> = {
  timeout: A_TIMEOUT,
  matching: ['a match', () => true], // toMessageFilter() checks the match.
};

/** What one call of `nextMessage()` is looking for, and how far it has looked. */
interface Search {
  readonly filter: MessageFilter | undefined;
  nextIndex: number;
}

/** The waits of `nextMessage()`, on all connections of one installation. */
export class MessageReaders implements MessageWaits<Connection> {
  readonly #waits: Waits;
  readonly #readers = new WeakMap<Connection, MessageReader>();

  constructor(waits: Waits) {
    this.#waits = waits;
  }

  next(connection: Connection, options?: NextMessageOptions): Promise<unknown> {
    if (!this.#readers.has(connection)) {
      this.#readers.set(connection, new MessageReader(connection, this.#waits));
    }
    return this.#readers.get(connection)!.next(options);
  }
}

/** Hands out each message that a connection sent, once. */
class MessageReader {
  readonly #connection: Connection;
  readonly #waits: Waits;
  /** The calls that are waiting, oldest first. */
  readonly #waiting = new Map<Wait<unknown>, Search>();
  #sent: readonly MessageData[];
  /** The indexes in `#sent` of the messages that have been handed out. */
  readonly #handedOut = new Set<number>();
  #oldestUnread = 0;

  constructor(connection: Connection, waits: Waits) {
    this.#connection = connection;
    this.#waits = waits;
    this.#sent = connection.sent;
    connection.history.observe(() => this.#settleWaits());
  }

  next(options?: NextMessageOptions): Promise<unknown> {
    const connection = this.#connection;
    const call = connection.describe(CALL);
    checkFields(call, 'option', options, OPTION_RULES);
    const timeout = this.#waits.timeoutOf(call, { timeout: options?.timeout });
    // `matching: undefined` is refused, since a misspelt constant would otherwise accept any message.
    const hasMatch = options !== undefined && 'matching' in options;
    const filter = hasMatch ? toMessageFilter(call, options.matching) : undefined;
    const search = { filter, nextIndex: 0 };

    this.#restartIfCleared();
    try {
      const found = this.#handOutNext(search);
      if (found) return Promise.resolve(found.message);
    } catch (error) {
      return Promise.reject(error);
    }
    if (!connection.network.isActive) connection.checkActive(CALL);
    return this.#waitFor(search, timeout);
  }

  #waitFor(search: Search, timeout: number): Promise<unknown> {
    const describeCall = (): string => this.#connection.describe(CALL);
    const wait = this.#waits.start<unknown>(describeCall, timeout, () => {
      const problem = `timed out after ${timeout} ms, waiting for the application to send ${describeWanted(search)}.`;
      this.#fail(wait, problem, this.#waits.explain());
    });
    this.#waiting.set(wait, search);
    this.#settleWaits();
    return wait.promise;
  }

  /** `clearSent()` gives the connection a new array, which is then read from its start. */
  #restartIfCleared(): void {
    if (this.#sent === this.#connection.sent) return;
    this.#sent = this.#connection.sent;
    this.#handedOut.clear();
    this.#oldestUnread = 0;
    for (const search of this.#waiting.values()) search.nextIndex = 0;
  }

  /** Hands out the oldest unread message that the search accepts. Throws what its predicate throws. */
  #handOutNext(search: Search): { message: unknown } | undefined {
    search.nextIndex = Math.max(search.nextIndex, this.#oldestUnread);
    while (search.nextIndex < this.#sent.length) {
      const index = search.nextIndex++;
      const data = this.#sent[index]!;
      if (this.#handedOut.has(index)) continue;
      if (search.filter && !search.filter.accepts(this.#connection, data)) continue;
      this.#handedOut.add(index);
      while (this.#handedOut.has(this.#oldestUnread)) this.#oldestUnread++;
      return { message: readMessage(this.#connection, data) };
    }
    return undefined;
  }

  #settleWaits(): void {
    this.#restartIfCleared();
    const isOver = this.#connection.readyState >= CLOSING;
    for (const [wait, search] of this.#waiting) {
      const hasUnread = this.#oldestUnread < this.#sent.length;
      if (!hasUnread && !isOver) return;
      if (wait.pending) this.#offerUnread(wait, search);
      if (wait.pending && isOver) {
        const problem = `the socket was closed before the application sent ${describeWanted(search)}.`;
        this.#fail(wait, problem);
      }
      if (!wait.pending) this.#waiting.delete(wait);
    }
  }

  /** This runs inside the application's `send()`, which must never get the error of a test's predicate. */
  #offerUnread(wait: Wait<unknown>, search: Search): void {
    try {
      const found = this.#handOutNext(search);
      if (found) wait.resolve(found.message);
    } catch (error) {
      wait.resolve(Promise.reject(error));
    }
  }

  #fail(wait: Wait<unknown>, problem: string, causes = ''): void {
    const hasPassedOverBlob = this.#waiting.get(wait)?.filter && this.#sent.some(isBlob);
    const note = hasPassedOverBlob ? " A Blob's content is not read, so it cannot match." : '';
    const transcript = previewTranscript(entriesOf(this.#connection));
    this.#waiting.delete(wait);
    wait.fail(
      `${problem}${note} Handed out before: ${this.#handedOut.size}.\nTranscript:${transcript}${causes}`,
    );
  }
}

function describeWanted({ filter }: Search): string {
  return filter ? `a message that matches ${filter.describe()}` : 'a message';
}
