import { runOn } from '../current-host.js';
import { inMicrotask } from '../../base/microtasks.js';
import { Queue } from '../../base/queue.js';
import { inNextTask, type Cancel } from '../../base/real-clock.js';
import type { Scheduler } from './scheduler.js';
import type { Driver } from './ports.js';

/** The usual driver. As a browser does, it queues a task for each thing as that arrives. */
export class EventLoopDriver implements Driver {
  readonly #scheduler: Scheduler;
  readonly #tasks = new Queue<Cancel>();
  #willQueue = false;

  constructor(scheduler: Scheduler) {
    this.#scheduler = scheduler;
  }

  allows(): boolean {
    return true;
  }

  wake(): void {
    if (this.#willQueue || this.#scheduler.size <= this.#tasks.size) return;
    if (this.#tasks.size === 0) this.#queueTask();
    if (this.#scheduler.size === this.#tasks.size) return;
    // The rest at the end of this task, by when a flush may have made them needless.
    this.#willQueue = true;
    inMicrotask(() => {
      this.#willQueue = false;
      while (this.#scheduler.driver === this && this.#tasks.size < this.#scheduler.size) {
        this.#queueTask();
      }
    });
  }

  rest(): void {
    while (this.#tasks.size > 0) this.#tasks.shift()!();
  }

  /** As nobody's, or it would die with the server that has caused it. */
  #queueTask(): void {
    this.#tasks.push(runOn(undefined, () => inNextTask(this.#task)));
  }

  readonly #task = (): void => {
    this.#tasks.shift();
    this.#scheduler.runNext();
    this.#scheduler.driver.wake?.();
  };
}
