import type { Connection } from '../../network/connection/connection.js';

/**
 * Which connection the panel shows. When the selected one closes and the application connects again,
 * the selection moves to the new connection. One that the user chose after it had closed stays selected.
 */
export class Selection {
  #current: Connection | undefined;
  #staysWhenClosed = false;
  /** How many connections there were at the last update. Only a later one can replace the selected one. */
  #knownCount = 0;

  get current(): Connection | undefined {
    return this.#current;
  }

  /** Takes the user's choice. */
  choose(connection: Connection): void {
    this.#current = connection;
    this.#staysWhenClosed = connection.closed !== undefined;
  }

  /** Takes all connections of the current installation, oldest first. */
  update(connections: readonly Connection[]): void {
    const current = this.#current;
    if (!current || !connections.includes(current)) {
      this.#current = connections.find(({ closed }) => !closed) ?? connections.at(-1);
      this.#staysWhenClosed = false;
    } else if (current.closed && !this.#staysWhenClosed) {
      this.#current = successorOf(current, connections.slice(this.#knownCount)) ?? current;
    }
    // A client may connect again before its old socket has finished closing.
    const isClosing = this.#current?.closeHandshake && !this.#current.closed;
    if (!isClosing) this.#knownCount = connections.length;
  }
}

/** Prefers a connection to the same path. Some clients, such as SockJS, use a new path each time. */
function successorOf(closed: Connection, newer: readonly Connection[]): Connection | undefined {
  const { pathname } = closed.request.address;
  const toSamePath = newer.filter(({ request }) => request.address.pathname === pathname);
  return toSamePath.at(-1) ?? newer.at(-1);
}
