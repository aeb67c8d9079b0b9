import { throwAll, usageErrorIn } from '../../base/errors.js';
import { inNextTask } from '../../base/real-clock.js';
import type { Cause, Driver } from './driver.js';
import type { Scheduler } from './scheduler.js';

/** How many steps one flush runs, beyond those that were already waiting. */
const MAX_TURNS = 200_000;

/** A library may take a turn of its own to answer, so one quiet turn proves nothing. */
const QUIET_TURNS = 2;

/** The driver of `flushServers()` and `flushServersAsync()`. It takes over when it is made, and hands back once no task is left. */
export class Flush implements Driver {
  readonly #scheduler: Scheduler;
  readonly #beneath: Driver;
  readonly #handBack: () => void;
  readonly #errors: unknown[] = [];
  #turnsLeft: number;

  constructor(scheduler: Scheduler) {
    this.#scheduler = scheduler;
    this.#beneath = scheduler.driver;
    this.#turnsLeft = scheduler.turnsWanted + MAX_TURNS;
    this.#handBack = scheduler.handTo(this);
  }

  allowsAtOnce(cause: Cause): boolean {
    return this.#beneath.allowsAtOnce(cause);
  }

  now(): void {
    let hasRun = true;
    while (hasRun) hasRun = this.#runTurn();
    this.#end('flushServers()');
  }

  async inTasks(): Promise<void> {
    for (let quiet = 0; this.#turnsLeft > 0 && quiet < QUIET_TURNS;) {
      await new Promise<void>((resolve) => inNextTask(resolve));
      quiet = this.#runTurn() || this.#scheduler.isReading ? 0 : quiet + 1;
    }
    this.#end('flushServersAsync()');
  }

  #runTurn(): boolean {
    const hasRun =
      this.#turnsLeft > 0 && this.#scheduler.runTurn((error) => this.#errors.push(error));
    if (hasRun) this.#turnsLeft--;
    return hasRun;
  }

  #end(call: string): void {
    this.#handBack();
    if (this.#turnsLeft === 0 && this.#scheduler.next()) {
      this.#scheduler.dropAll();
      const problem =
        `stopped at the limit of ${MAX_TURNS} steps. A script and the application ` +
        'seem to answer each other for ever: let one of them stop. The waiting steps were dropped.';
      this.#errors.push(usageErrorIn(call, problem));
    }
    this.#scheduler.driver.wake?.();
    throwAll(this.#errors);
  }
}
