import { Queue } from '../../base/queue.js';
import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnTestClock } from '../../base/test-clock.js';
import { runOn } from '../current-host.js';
import { NETWORK } from '../host.js';

/** One direction of a link. An item is in flight for the latency, and then waits in `arrived` for its turn. */
export class Lane<Item> {
  readonly arrived = new Queue<Item>();
  readonly #latencyMs: number;
  readonly #onDelayedArrival: (item: Item) => void;
  readonly #inFlight = new Queue<{ item: Item; cancel: Cancel }>();

  /** `onDelayedArrival` is called for each item whose latency has passed. With no latency, it never is. */
  constructor(latencyMs: number, onDelayedArrival: (item: Item) => void) {
    this.#latencyMs = latencyMs;
    this.#onDelayedArrival = onDelayedArrival;
  }

  get inFlight(): number {
    return this.#inFlight.size;
  }

  /** Returns whether the item has arrived at once. */
  send(item: Item): boolean {
    if (this.#latencyMs === 0) {
      this.arrived.push(item);
      return true;
    }
    // The timer is the network's, so that the end of the sender's host cannot cancel it.
    const cancel = runOn(NETWORK, () =>
      afterDelayOnTestClock(this.#latencyMs, () => this.#arriveUpTo(item)),
    );
    this.#inFlight.push({ item, cancel });
    return false;
  }

  list(): Item[] {
    return [...this.arrived.list(), ...this.#inFlight.list().map(({ item }) => item)];
  }

  /** Has all that is in flight arrive now. */
  skipLatency(): void {
    this.#arriveUpTo(undefined);
  }

  /** Takes the chosen items out of the lane, and returns them in order. */
  remove(isChosen: (item: Item) => boolean): Item[] {
    const arrived = this.arrived.remove(isChosen);
    const inFlight = this.#inFlight.remove(({ item }) => isChosen(item));
    for (const { cancel } of inFlight) cancel();
    return arrived.concat(inFlight.map(({ item }) => item));
  }

  clear(): void {
    while (this.#inFlight.size > 0) this.#inFlight.shift()!.cancel();
    this.arrived.clear();
  }

  /** Earlier items arrive too, since their timers may be on a fake clock that the test has removed. */
  #arriveUpTo(last: Item | undefined): void {
    while (this.#inFlight.size > 0) {
      const { item, cancel } = this.#inFlight.shift()!;
      cancel();
      this.arrived.push(item);
      this.#onDelayedArrival(item);
      if (item === last) return;
    }
  }
}
