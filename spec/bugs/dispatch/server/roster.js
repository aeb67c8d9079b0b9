/** The signed-in sessions. One person may have two while the server has not noticed a dead one. */
export class Roster {
  #bug;
  #sessions = new Map();

  constructor(bug) {
    this.#bug = bug;
  }

  add(session) {
    this.#sessions.set(this.#keyOf(session), session);
    this.#announce();
  }

  remove(session) {
    if (this.#sessions.delete(this.#keyOf(session))) this.#announce();
  }

  publish(event) {
    for (const session of this.#sessions.values()) {
      if (session.zone === event.zone) session.send({ type: 'event', event });
    }
  }

  #keyOf(session) {
    return this.#bug === 'old-close-removes-new-session' ? session.user : session;
  }

  #announce() {
    const sessions = [...this.#sessions.values()];
    const users = [...new Set(sessions.map((session) => session.user))].sort();
    for (const session of sessions) session.send({ type: 'on-duty', users });
  }
}
