// A new job needs its address looked up, and a claim needs the courier's licence checked.
const PREPARATION_MS = { post: 1200, claim: 150, cancel: 0, report: 0 };

/** Carries out each command once, however often it is sent, and publishes what it changed. */
export class Commands {
  #store;
  #roster;
  #bug;
  #answersInMemory = new Map();
  #lastCommit = Promise.resolve();

  constructor(store, roster, bug) {
    this.#store = store;
    this.#roster = roster;
    this.#bug = bug;
  }

  /** Resolves to `done` or `refused`. */
  async run(command) {
    if (this.#bug === 'remembers-commands-in-memory') {
      if (!this.#answersInMemory.has(command.id)) {
        this.#answersInMemory.set(command.id, this.#carryOut(command, { once: false }));
      }
      return this.#answersInMemory.get(command.id);
    }
    const earlierAnswer = await this.#store.findAnswer(command.id);
    const once = this.#bug !== 'checks-for-repeat-only-at-start';
    return earlierAnswer ?? this.#carryOut(command, { once });
  }

  async #carryOut(command, options) {
    await new Promise((resolve) => setTimeout(resolve, PREPARATION_MS[command.action]));
    // Commits take turns, so that events are published in the order of the log.
    this.#lastCommit = this.#lastCommit.then(async () => {
      const { status, event } = await this.#store.commit(command, options);
      if (event) this.#roster.publish(event);
      return status;
    });
    return this.#lastCommit;
  }
}
