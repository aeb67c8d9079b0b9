import { applyEvent, isAllowed } from '../jobs.js';

// Each time is one way: a call waits that long, takes effect, and waits as long for its answer.
const LOOKUP_MS = 20;
const WRITE_MS = 20;
const SCAN_MS = 80;

/** The database, which outlives the server: each zone's log, and the answer to each command. */
export class Store {
  #events = [];
  #answers = new Map();

  /** Starts with open jobs, given as a list of titles for each zone. A job's id is its title. */
  constructor(titlesByZone = {}) {
    for (const [zone, titles] of Object.entries(titlesByZone)) {
      for (const title of titles) this.#append({ action: 'post', zone, title, jobId: title });
    }
  }

  /** The jobs of a zone at this moment, for a test to look at. */
  jobsIn(zone) {
    return [...this.#jobsById(zone).values()];
  }

  findUser(name) {
    return roundTrip(LOOKUP_MS, () => ({ name }));
  }

  findAnswer(commandId) {
    return roundTrip(LOOKUP_MS, () => this.#answers.get(commandId));
  }

  readSnapshot(zone) {
    return roundTrip(SCAN_MS, () => ({ jobs: this.jobsIn(zone), seq: this.#events.length }));
  }

  readEvents(zone, matches) {
    return roundTrip(SCAN_MS, () => this.#eventsIn(zone).filter(matches));
  }

  /** Carries out a command in one transaction. With `once`, a repeat only gets the old answer. */
  commit(command, { once }) {
    return roundTrip(WRITE_MS, () => {
      if (once && this.#answers.has(command.id)) return { status: this.#answers.get(command.id) };
      const status = isAllowed(this.#jobsById(command.zone), command) ? 'done' : 'refused';
      this.#answers.set(command.id, status);
      return status === 'done' ? { status, event: this.#append(command) } : { status };
    });
  }

  #append({ action, zone, user, title, note, jobId }) {
    const seq = this.#events.length + 1;
    const event = { seq, at: Date.now(), action, zone, user, title, note };
    event.jobId = jobId ?? `job-${seq}`;
    this.#events.push(event);
    return event;
  }

  #eventsIn(zone) {
    return this.#events.filter((event) => event.zone === zone);
  }

  #jobsById(zone) {
    const jobs = new Map();
    for (const event of this.#eventsIn(zone)) applyEvent(jobs, event);
    return jobs;
  }
}

async function roundTrip(oneWayMs, operation) {
  await new Promise((resolve) => setTimeout(resolve, oneWayMs));
  const result = operation();
  await new Promise((resolve) => setTimeout(resolve, oneWayMs));
  return result;
}
