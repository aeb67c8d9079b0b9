/** A client that is right, but for the one bug that it is asked to have. */
export class FeedClient {
  received = [];
  #bug;
  #socket;
  #retry;
  #watchdog;
  #unconfirmed = new Set();
  #attempts = 0;

  constructor(bug) {
    this.#bug = bug;
    this.#connect();
  }

  say(text) {
    this.#unconfirmed.add(text);
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(text);
  }

  close() {
    if (this.#bug !== 'a retry timer that survives close()') clearTimeout(this.#retry);
    this.#detach();
  }

  #connect() {
    const socket = (this.#socket = new WebSocket('wss://example.test/feed'));
    const isFirst = this.#attempts++ === 0;
    this.#watch();
    socket.onopen = () => {
      if (isFirst || this.#bug !== 'no resubscribe') socket.send('subscribe');
      for (const text of this.#unconfirmed) socket.send(text);
    };
    socket.onmessage = ({ data }) => {
      this.#watch();
      this.#unconfirmed.delete(data);
      this.received.push(data);
    };
    socket.onerror = () => {
      if (this.#bug === 'two sockets at once') setTimeout(() => this.#connect(), 500);
    };
    socket.onclose = () => this.#reconnect();
  }

  #reconnect() {
    this.#detach();
    // Only a failed retry loses it, which takes two faults.
    if (this.#bug === 'a lost queue' && this.#attempts === 2) this.#unconfirmed.clear();
    this.#retry = setTimeout(() => this.#connect(), 1000);
  }

  #watch() {
    clearTimeout(this.#watchdog);
    if (this.#bug === 'no heartbeat') return;
    this.#watchdog = setTimeout(() => {
      if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send('ping');
      this.#watchdog = setTimeout(() => this.#reconnect(), 8000);
    }, 20_000);
  }

  #detach() {
    clearTimeout(this.#watchdog);
    Object.assign(this.#socket, {
      onopen: null,
      onmessage: null,
      onerror: null,
      onclose: null,
    }).close();
  }
}
