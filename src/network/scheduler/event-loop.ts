import { inMicrotask } from '../../base/microtasks.js';
import { Queue } from '../../base/queue.js';
import { inNextTask, type Cancel } from '../../base/real-clock.js';
import { runOn } from '../current-host.js';
import type { Driver } from './driver.js';
import type { Scheduler } from './scheduler.js';

/** The usual driver. As a browser does, it asks the event loop for a turn as each task arrives. */
export class EventLoopDriver implements Driver {
  readonly #scheduler: Scheduler;
  readonly #turns = new Queue<Cancel>();
  #willQueue = false;

  constructor(scheduler: Scheduler) {
    this.#scheduler = scheduler;
  }

  allowsAtOnce(): boolean {
    return true;
  }

  wake(): void {
    if (this.#willQueue || this.#scheduler.turnsWanted <= this.#turns.size) return;
    if (this.#turns.size === 0) this.#queueTurn();
    if (this.#scheduler.turnsWanted === this.#turns.size) return;
    // The other turns are queued at the end of this one, by when a flush may have made them needless.
    this.#willQueue = true;
    inMicrotask(() => {
      this.#willQueue = false;
      while (this.#scheduler.driver === this && this.#turns.size < this.#scheduler.turnsWanted) {
        this.#queueTurn();
      }
    });
  }

  rest(): void {
    for (const cancel of this.#turns.remove(() => true)) cancel();
  }

  /** Scheduled outside any host, so that the crash of the server that has caused it cannot cancel it. */
  #queueTurn(): void {
    this.#turns.push(runOn(undefined, () => inNextTask(this.#takeTurn)));
  }

  readonly #takeTurn = (): void => {
    this.#turns.shift();
    this.#scheduler.runTurn();
    this.#scheduler.driver.wake?.();
  };
}
