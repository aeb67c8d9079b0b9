/** A client that gives each request an id, and finds its reply by that id. */
export class TodoClient {
  #socket;
  #opened;
  #pending = new Map();
  #lastId = 0;

  constructor(url) {
    this.#socket = new WebSocket(url);
    this.#opened = new Promise((resolve) => this.#socket.addEventListener('open', resolve));
    this.#socket.addEventListener('message', ({ data }) => {
      const { id, result, error } = JSON.parse(data);
      if (error) this.#pending.get(id).reject(new Error(error));
      else this.#pending.get(id).resolve(result);
      this.#pending.delete(id);
    });
  }

  async request(type, fields) {
    await this.#opened;
    const id = ++this.#lastId;
    this.#socket.send(JSON.stringify({ id, type, ...fields }));
    return new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject }));
  }
}
