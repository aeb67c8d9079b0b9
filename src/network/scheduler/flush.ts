import { usageErrorIn, throwAll } from '../../base/errors.js';
import { inNextTask } from '../../base/real-clock.js';
import type { Scheduler } from './scheduler.js';
import type { Cause, Driver } from './ports.js';

/** How many steps one flush runs, beyond those that were already waiting. */
const LIMIT = 200_000;

/** A library may take a task of its own to answer, so one quiet task proves nothing. */
const QUIET_TASKS = 2;

/** Drives from its making until the scheduler is empty. */
export class Flush implements Driver {
  readonly #scheduler: Scheduler;
  readonly #beneath: Driver;
  readonly #handBack: () => void;
  readonly #errors: unknown[] = [];
  #left: number;

  constructor(scheduler: Scheduler) {
    this.#scheduler = scheduler;
    this.#beneath = scheduler.driver;
    this.#left = scheduler.size + LIMIT;
    this.#handBack = scheduler.handTo(this);
  }

  allows(cause: Cause): boolean {
    return this.#beneath.allows(cause);
  }

  now(): void {
    while (this.#runNext());
    this.#end('flushServers()');
  }

  async inTasks(): Promise<void> {
    for (let quiet = 0; this.#left > 0 && quiet < QUIET_TASKS;) {
      await new Promise<void>((resolve) => inNextTask(resolve));
      quiet = this.#runNext() || this.#scheduler.isReading ? 0 : quiet + 1;
    }
    this.#end('flushServersAsync()');
  }

  #runNext(): boolean {
    const hasRun = this.#left > 0 && this.#scheduler.runNext((error) => this.#errors.push(error));
    if (hasRun) this.#left--;
    return hasRun;
  }

  #end(call: string): void {
    this.#handBack();
    if (this.#left === 0 && this.#scheduler.next()) {
      this.#scheduler.dropAll();
      const problem =
        `stopped at the limit of ${LIMIT} steps. A script and the application ` +
        'seem to answer each other for ever: let one of them stop. The waiting steps were dropped.';
      this.#errors.push(usageErrorIn(call, problem));
    }
    this.#scheduler.driver.wake?.();
    throwAll(this.#errors);
  }
}
