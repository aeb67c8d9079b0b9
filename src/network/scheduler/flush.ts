import { mistakeIn, throwAll } from '../../base/errors.js';
import { inNextTask } from '../../base/real-clock.js';
import type { Agenda } from './scheduler.js';
import type { Cause, Driver } from './ports.js';

/** How many steps one flush runs, beyond those that were already waiting. */
const LIMIT = 200_000;

/** A library may take a task of its own to answer, so one quiet task proves nothing. */
const QUIET_TASKS = 2;

/** Drives from its making until the agenda is empty. */
export class Flush implements Driver {
  readonly #agenda: Agenda;
  readonly #beneath: Driver;
  readonly #handBack: () => void;
  readonly #errors: unknown[] = [];
  #left: number;

  constructor(agenda: Agenda) {
    this.#agenda = agenda;
    this.#beneath = agenda.driver;
    this.#left = agenda.size + LIMIT;
    this.#handBack = agenda.handTo(this);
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
      quiet = this.#runNext() || this.#agenda.isReading ? 0 : quiet + 1;
    }
    this.#end('flushServersAsync()');
  }

  #runNext(): boolean {
    const hasRun = this.#left > 0 && this.#agenda.runNext((error) => this.#errors.push(error));
    if (hasRun) this.#left--;
    return hasRun;
  }

  #end(call: string): void {
    this.#handBack();
    if (this.#left === 0 && this.#agenda.next()) {
      this.#agenda.dropAll();
      const problem =
        `stopped at the limit of ${LIMIT} steps. A script and the application ` +
        'seem to answer each other for ever: let one of them stop. The waiting steps were dropped.';
      this.#errors.push(mistakeIn(call, problem));
    }
    this.#agenda.driver.wake?.();
    throwAll(this.#errors);
  }
}
