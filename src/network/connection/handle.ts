import type { Connection } from './connection.js';
import { addControls, CONNECTION } from './controls.js';
import type { FakeWebSocket } from './public-types.js';
import { READY_STATES } from './ready-state.js';

/** The test's object for a connection whose application has no fake socket, such as a Node client or a page. */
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
  // The methods are added at the first use, so that importing this file has no side effect.
  if (!('emitMessage' in Handle.prototype)) {
    addControls(Object.assign(Handle.prototype, READY_STATES));
  }
  return new Handle(connection) as unknown as FakeWebSocket;
}
