import { isBytes, sameBytes } from '../base/bytes.js';
import type { Connection } from '../network/connection/connection.js';
import type { MessageData } from '../network/connection/public-types.js';

/** The answers that `addServerScenario()` has set up on one connection. Each is used once. */
export class Scenarios {
  readonly #waiting: { message: MessageData; answer(sent: MessageData): unknown }[] = [];
  /** Collects the answers that are due at once, while the test itself is sending. */
  #due: (() => unknown)[] | undefined;

  constructor(connection: Connection) {
    connection.history.observe((entry) => {
      if (entry.type !== 'sent') return;
      const index = this.#waiting.findIndex(({ message }) => isSame(message, entry.data));
      if (index < 0) return;
      const { answer } = this.#waiting.splice(index, 1)[0]!;
      const step = (): unknown => answer(entry.data);
      if (this.#due) this.#due.push(step);
      else connection.link.send(0, step);
    });
  }

  add(message: MessageData, answer: (sent: MessageData) => unknown): void {
    this.#waiting.push({ message, answer });
  }

  /** Calls `send`, and answers what it sent before returning, rather than in a later task. */
  answerAtOnce(send: () => void): void {
    const due: (() => unknown)[] = [];
    this.#due = due;
    try {
      send();
    } finally {
      this.#due = undefined;
    }
    for (const step of due) step();
  }
}

function isSame(left: MessageData, right: MessageData): boolean {
  return isBytes(left) && isBytes(right) ? sameBytes(left, right) : left === right;
}
