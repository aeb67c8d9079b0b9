import { once } from 'node:events';
import WebSocket from 'ws';

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A socket whose frames a case writes and reads itself. */
export class RawClient {
  #socket;
  #events = [];
  #onEvent = () => {};
  #isClosed = false;

  /** Rejects with the message of `ws` if the server refuses the handshake. */
  static async open(url, protocols) {
    const client = new this(new WebSocket(url, protocols));
    await once(client.#socket, 'open');
    return client;
  }

  constructor(socket) {
    this.#socket = socket;
    socket.on('message', (data) => {
      for (const message of this.split(String(data))) this.#add(message);
    });
    socket.on('close', (code) => {
      this.#isClosed = true;
      this.#add(`close ${code}`);
    });
  }

  get protocol() {
    return this.#socket.protocol;
  }

  /** The protocol's messages in one of the socket's. */
  split(text) {
    return [text];
  }

  send(...messages) {
    for (const message of messages) this.#socket.send(message);
  }

  /** The next message as text, or the end of the connection, as in 'close 1000'. */
  async next() {
    if (this.#events.length === 0) await new Promise((resolve) => (this.#onEvent = resolve));
    return this.#events.shift();
  }

  /** All that comes until the connection ends, with that end. */
  async rest() {
    if (!this.#isClosed) await once(this.#socket, 'close');
    return this.#events.splice(0);
  }

  async close() {
    this.#socket.close(1000);
    await this.rest();
  }

  #add(event) {
    this.#events.push(event);
    this.#onEvent();
  }
}

/** Starts a stopwatch, which a case reads to show that something did not happen too early. */
export function startStopwatch() {
  const start = Date.now();
  return { hasReached: (milliseconds) => Date.now() - start >= milliseconds };
}
