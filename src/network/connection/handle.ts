import type { Connection } from './connection.js';
import { addControls, CONNECTION } from './controls.js';
import type { FakeWebSocket } from './public-types.js';
import { READY_STATES } from './ready-state.js';

/** What the test holds of a connection whose application has an object of its own. */
class Handle {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  get [CONNECTION](): Connection {
    return this.#connection;
  }

  get url(): string {
    return this.#connection.request.address.href;
  }

  get readyState(): number {
    return this.#connection.readyState;
  }

  get protocol(): string {
    return this.#connection.protocol;
  }

  get extensions(): string {
    return this.#connection.extensions;
  }

  get bufferedAmount(): number {
    return this.#connection.link.buffer.amount;
  }
}

export function createHandle(connection: Connection): FakeWebSocket {
  // At the first use, so that a bundler can leave the class out.
  if (!('emitMessage' in Handle.prototype)) {
    addControls(Object.assign(Handle.prototype, READY_STATES));
  }
  return new Handle(connection) as unknown as FakeWebSocket;
}
