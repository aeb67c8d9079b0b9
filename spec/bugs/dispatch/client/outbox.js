/** Keeps a user's commands, in order, until the server has answered each. */
export class Outbox {
  #user;
  #bug;
  #connection;
  #entries = new Map();
  #lastNumber = 0;
  #isFlowing = false;

  constructor(user, bug, connection) {
    this.#user = user;
    this.#bug = bug;
    this.#connection = connection;
  }

  /** Returns the command's entry, whose `status` goes from `pending` to `done` or `refused`. */
  add(fields) {
    this.#lastNumber++;
    const id = `${this.#user}-${this.#lastNumber}`;
    const entry = { command: { type: 'command', id, ...fields }, status: 'pending' };
    this.#entries.set(id, entry);

    const jumpsQueue = this.#bug === 'new-command-jumps-queue' && this.#connection.isReady;
    if (this.#isFlowing || jumpsQueue) this.#send(entry);
    return entry;
  }

  settle({ id, status }) {
    const entry = this.#entries.get(id);
    if (!entry) return;
    entry.status = status;
    this.#entries.delete(id);
  }

  pause() {
    this.#isFlowing = false;
  }

  resume() {
    if (this.#isFlowing) return;
    this.#isFlowing = true;
    for (const entry of this.#entries.values()) {
      if (entry.wasSent && this.#bug === 'sent-counts-as-delivered') continue;
      this.#send(entry);
    }
  }

  #send(entry) {
    entry.wasSent = true;
    this.#connection.send(entry.command);
  }
}
