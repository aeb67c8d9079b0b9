import { Connection } from './connection.js';
import { Feed } from './feed.js';
import { Outbox } from './outbox.js';

/** What a dispatcher or a courier has on the screen, and what they can do there. */
export class Board {
  /** The names of the people who are connected. */
  onDuty = [];
  /** How often the "Reconnecting" banner has appeared. */
  interruptions = 0;
  user;
  #bug;
  #connection;
  #feed;
  #outbox;
  #hasBeenReady = false;

  constructor({ user, zone, bug }) {
    this.user = user;
    this.#bug = bug;
    this.#connection = new Connection(user, bug, {
      onReady: (retries) => this.#handleReady(retries),
      onMessage: (message) => this.#receive(message),
      onDown: () => this.#handleDown(),
    });
    this.#outbox = new Outbox(user, bug, this.#connection);
    this.#feed = new Feed(zone, bug, this.#connection, () => this.#outbox.resume());
    this.#connection.start();
  }

  get isConnected() {
    return this.#connection.isReady;
  }

  get zone() {
    return this.#feed.zone;
  }

  get jobs() {
    return [...this.#feed.jobs.values()];
  }

  post(title, zone = this.zone) {
    return this.#outbox.add({ action: 'post', zone, title });
  }

  cancel(jobId) {
    return this.#outbox.add({ action: 'cancel', zone: this.zone, jobId });
  }

  claim(jobId) {
    return this.#outbox.add({ action: 'claim', zone: this.zone, jobId });
  }

  report(jobId, note) {
    return this.#outbox.add({ action: 'report', zone: this.zone, jobId, note });
  }

  switchTo(zone) {
    this.#feed.switchTo(zone);
  }

  signOut() {
    this.#connection.stop();
  }

  #handleReady(retries) {
    const hadFailedRetry = this.#hasBeenReady && retries > 1;
    this.#hasBeenReady = true;
    if (hadFailedRetry && this.#bug === 'failed-retry-forgets-watch') this.#outbox.resume();
    else this.#feed.watch();
  }

  #handleDown() {
    this.interruptions++;
    this.#outbox.pause();
    this.#feed.pause();
  }

  #receive(message) {
    if (message.type === 'on-duty') this.onDuty = message.users;
    else if (message.type === 'answer') this.#outbox.settle(message);
    else if (message.type !== 'heartbeat') this.#feed.receive(message);
  }
}
