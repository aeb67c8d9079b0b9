import { Queue } from '../base/queue.js';
import type { Connection } from '../network/connection/connection.js';
import type { MessageWaits } from '../network/connection/connection-network.js';
import type { MessageData, WaitOptions } from '../network/connection/public-types.js';
import { CLOSING } from '../network/connection/ready-state.js';
import { entriesOf, previewTranscript } from '../network/connection/transcript-preview.js';
import type { Wait, Waits } from './waits.js';

const CALL = 'nextMessage()';

/** The waits of `nextMessage()`, on all connections of one installation. */
export class MessageReaders implements MessageWaits<Connection> {
  readonly #waits: Waits;
  readonly #readers = new WeakMap<Connection, MessageReader>();

  constructor(waits: Waits) {
    this.#waits = waits;
  }

  next(connection: Connection, options?: WaitOptions): Promise<MessageData> {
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
  readonly #waiting = new Queue<Wait<MessageData>>();
  #sent: readonly MessageData[];
  #handedOutCount = 0;

  constructor(connection: Connection, waits: Waits) {
    this.#connection = connection;
    this.#waits = waits;
    this.#sent = connection.sent;
    connection.history.observe(() => this.#settleWaits());
  }

  next(options?: WaitOptions): Promise<MessageData> {
    const connection = this.#connection;
    const describe = (): string => connection.describe(CALL);
    const timeout = this.#waits.timeoutOf(describe(), options);
    if (this.#hasUnread()) return Promise.resolve(this.#sent[this.#handedOutCount++]!);
    if (!connection.network.isActive) connection.checkActive(CALL);

    const wait = this.#waits.start<MessageData>(describe, timeout, () =>
      this.#fail(
        wait,
        `timed out after ${timeout} ms, waiting for the application to send a message.`,
        this.#waits.explain(),
      ),
    );
    this.#waiting.push(wait);
    this.#settleWaits();
    return wait.promise;
  }

  #hasUnread(): boolean {
    // `clearSent()` gives the connection a new array, which is then read from its start.
    if (this.#sent !== this.#connection.sent) {
      this.#sent = this.#connection.sent;
      this.#handedOutCount = 0;
    }
    return this.#handedOutCount < this.#sent.length;
  }

  #settleWaits(): void {
    const isOver = this.#connection.readyState >= CLOSING;
    while (this.#waiting.size > 0 && (isOver || this.#hasUnread())) {
      const wait = this.#waiting.shift()!;
      if (!wait.pending) continue;
      if (this.#hasUnread()) wait.resolve(this.#sent[this.#handedOutCount++]!);
      else this.#fail(wait, 'the socket was closed before the application sent a message.');
    }
  }

  #fail(wait: Wait<MessageData>, problem: string, causes = ''): void {
    const transcript = previewTranscript(entriesOf(this.#connection));
    wait.fail(
      `${problem} Handed out before: ${this.#handedOutCount}.\nTranscript:${transcript}${causes}`,
    );
  }
}
