import { Queue } from '../../base/queue.js';
import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnTestClock } from '../../base/test-clock.js';
import { runOn } from '../current-host.js';
import { NETWORK } from '../host.js';

/** One direction of a link: what is in flight, and then what has arrived and waits its turn. */
export class Lane<Item> {
  readonly arrived = new Queue<Item>();
  readonly #latency: number;
  readonly #onLanding: (item: Item) => void;
  readonly #flying = new Queue<{ item: Item; cancel: Cancel }>();

  /** `onLanding` hears of each item whose latency has passed. */
  constructor(latency: number, onLanding: (item: Item) => void) {
    this.#latency = latency;
    this.#onLanding = onLanding;
  }

  get inFlight(): number {
    return this.#flying.size;
  }

  /** Returns whether it has arrived at once. */
  send(item: Item): boolean {
    if (this.#latency === 0) {
      this.arrived.push(item);
      return true;
    }
    const cancel = runOn(NETWORK, () =>
      afterDelayOnTestClock(this.#latency, () => this.#landUpTo(item)),
    );
    this.#flying.push({ item, cancel });
    return false;
  }

  list(): Item[] {
    return [...this.arrived.list(), ...this.#flying.list().map(({ item }) => item)];
  }

  /** Cuts the latency short. */
  land(): void {
    this.#landUpTo(undefined);
  }

  /** Takes these out, and gives them in order. */
  remove(isChosen: (item: Item) => boolean): Item[] {
    const arrived = this.arrived.remove(isChosen);
    const flying = this.#flying.remove(({ item }) => isChosen(item));
    for (const { cancel } of flying) cancel();
    return arrived.concat(flying.map(({ item }) => item));
  }

  clear(): void {
    while (this.#flying.size > 0) this.#flying.shift()!.cancel();
    this.arrived.clear();
  }

  /** Those before it too: their timers may be on a clock that the test has put away since. */
  #landUpTo(last: Item | undefined): void {
    for (let flight = this.#flying.shift(); flight; flight = this.#flying.shift()) {
      flight.cancel();
      this.arrived.push(flight.item);
      this.#onLanding(flight.item);
      if (flight.item === last) return;
    }
  }
}
