import { applyEvent } from '../jobs.js';
import { requestInTime } from './api.js';

/**
 * The live jobs of one zone. To catch up, the feed tells the server the last event that it has.
 * The server replays what came after, or has the feed load a snapshot if that would be too much.
 */
export class Feed {
  jobs = new Map();
  zone;
  #bug;
  #connection;
  #onCaughtUp;
  #lastSeq;
  #lastUpdateAt;
  #watchId = 0;
  /** Live events that wait for the catching up to end. Undefined once it has. */
  #heldEvents = [];
  #isLoadingSnapshot = false;

  constructor(zone, bug, connection, onCaughtUp) {
    this.zone = zone;
    this.#bug = bug;
    this.#connection = connection;
    this.#onCaughtUp = onCaughtUp;
  }

  switchTo(zone) {
    this.zone = zone;
    this.jobs = new Map();
    this.#lastSeq = undefined;
    this.pause();
    if (this.#connection.isReady) this.watch();
  }

  /** Disowns any catching up that is under way. */
  pause() {
    this.#watchId++;
    this.#heldEvents = [];
    this.#isLoadingSnapshot = false;
  }

  watch() {
    this.pause();
    const message = { type: 'watch', watchId: this.#watchId, zone: this.zone };
    if (this.#bug === 'resumes-by-own-clock' && this.#lastSeq !== undefined) {
      message.afterTime = this.#lastUpdateAt;
    } else {
      message.afterSeq = this.#lastSeq;
    }
    this.#connection.send(message);
  }

  receive(message) {
    if (message.type === 'event') {
      this.#receiveLive(message.event);
    } else if (message.watchId === this.#watchId) {
      if (message.type === 'replay') this.#finishCatchingUp(message.events);
      else this.#loadSnapshot();
    }
  }

  #receiveLive(event) {
    if (event.zone !== this.zone) return;
    if (this.#shouldHoldLiveEvents()) this.#heldEvents.push(event);
    else this.#apply(event);
  }

  #shouldHoldLiveEvents() {
    if (!this.#heldEvents) return false;
    if (this.#isLoadingSnapshot) return this.#bug !== 'snapshot-overwrites-live-event';
    return this.#bug !== 'live-event-overtakes-replay';
  }

  async #loadSnapshot() {
    const watchId = this.#watchId;
    this.#isLoadingSnapshot = true;
    let snapshot;
    try {
      snapshot = await requestInTime(`/jobs?zone=${this.zone}`);
    } catch {
      if (watchId === this.#watchId) this.#connection.reconnect();
      return;
    }
    if (watchId !== this.#watchId) return;

    if (this.#bug !== 'snapshot-is-merged') this.jobs = new Map();
    for (const job of snapshot.jobs) this.jobs.set(job.id, job);
    this.#lastSeq = snapshot.seq;
    this.#lastUpdateAt = Date.now();
    this.#finishCatchingUp([]);
  }

  #finishCatchingUp(missedEvents) {
    const events = [...missedEvents, ...(this.#heldEvents ?? [])];
    this.#heldEvents = undefined;
    this.#isLoadingSnapshot = false;
    for (const event of events) this.#apply(event);
    this.#onCaughtUp();
  }

  #apply(event) {
    if (event.seq <= this.#lastSeq) return;
    applyEvent(this.jobs, event);
    this.#lastSeq = event.seq;
    this.#lastUpdateAt = Date.now();
  }
}
