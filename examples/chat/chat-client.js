const CONNECT_TIMEOUT = 10_000;
const FIRST_DELAY = 1000;
const LONGEST_DELAY = 30_000;

/** A chat client that queues what it cannot send yet, and reconnects with back-off. */
export class ChatClient {
  status = 'offline';
  messages = [];
  #url;
  #socket;
  #outbox = [];
  #delay = FIRST_DELAY;
  #timer;

  constructor(url) {
    this.#url = url;
  }

  connect() {
    this.status = 'connecting';
    this.#socket = new WebSocket(this.#url, 'chat.v1');
    this.#socket.addEventListener('open', this.#onOpen);
    this.#socket.addEventListener('message', this.#onMessage);
    this.#socket.addEventListener('close', this.#onClose);
    this.#timer = setTimeout(() => this.#socket.close(), CONNECT_TIMEOUT);
  }

  say(text) {
    if (this.status === 'online') this.#socket.send(JSON.stringify({ type: 'say', text }));
    else this.#outbox.push(text);
  }

  disconnect() {
    this.status = 'offline';
    clearTimeout(this.#timer);
    this.#socket?.removeEventListener('open', this.#onOpen);
    this.#socket?.removeEventListener('message', this.#onMessage);
    this.#socket?.removeEventListener('close', this.#onClose);
    this.#socket?.close(1000, 'Bye');
  }

  #onOpen = () => {
    clearTimeout(this.#timer);
    this.status = 'online';
    this.#delay = FIRST_DELAY;
    for (const text of this.#outbox.splice(0)) this.say(text);
  };

  #onMessage = ({ data }) => {
    this.messages.push(parseMessage(data));
  };

  #onClose = ({ code }) => {
    clearTimeout(this.#timer);
    this.status = code === 1000 ? 'offline' : 'waiting';
    if (code === 1000) return;
    this.#timer = setTimeout(() => this.connect(), this.#delay);
    this.#delay = Math.min(this.#delay * 2, LONGEST_DELAY);
  };
}

/** A message is a JSON object. Anything else from the server is taken as something that was said. */
function parseMessage(data) {
  try {
    const message = JSON.parse(data);
    if (typeof message === 'object' && message !== null) return message;
  } catch {
    // The data is plain text.
  }
  return { type: 'say', text: data };
}
