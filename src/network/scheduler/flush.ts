import { throwAll, usageErrorIn } from '../../base/errors.js';
import { inNextTask } from '../../base/real-clock.js';
import type { Cause, Driver } from './driver.js';
import type { Scheduler } from './scheduler.js';

/** How many steps one flush runs, beyond those that were already waiting. */
const MAX_TURNS = 200_000;

/** A library may take a turn of its own to answer, so one quiet turn proves nothing. */
export const QUIET_TURNS = 2;

/** Runs the microtasks that a fake clock has taken over. Returns whether there were any. */
export type RunMicrotasks = () => boolean;

/** The driver of a call that runs all waiting tasks. It takes over when it is made, and hands back once no task is left. */
export class Flush implements Driver {
  readonly #scheduler: Scheduler;
  readonly #call: string;
  readonly #beneath: Driver;
  readonly #handBack: () => void;
  readonly #errors: unknown[] = [];
  #runMicrotasks: RunMicrotasks;
  #turnsLeft: number;

  /** `call` is the name that an error gives. */
  constructor(scheduler: Scheduler, call: string, runMicrotasks: RunMicrotasks = () => false) {
    this.#scheduler = scheduler;
    this.#call = call;
    this.#runMicrotasks = runMicrotasks;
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
    this.#end();
  }

  async inTasks(): Promise<void> {
    for (let quiet = 0; this.#turnsLeft > 0 && quiet < QUIET_TURNS;) {
      await new Promise<void>((resolve) => inNextTask(resolve));
      quiet = this.#runTurn() || this.#scheduler.isReading ? 0 : quiet + 1;
    }
    this.#end();
  }

  /** Returns whether anything has run. */
  #runTurn(): boolean {
    if (this.#turnsLeft === 0) return false;
    const hasRun =
      this.#tryMicrotasks() || this.#scheduler.runTurn((error) => this.#errors.push(error));
    if (hasRun) this.#turnsLeft--;
    return hasRun;
  }

  #tryMicrotasks(): boolean {
    try {
      return this.#runMicrotasks();
    } catch (error) {
      this.#errors.push(error);
      // A clock may keep a microtask that has thrown, and would run it again in each turn.
      this.#runMicrotasks = () => false;
      return true;
    }
  }

  #end(): void {
    this.#handBack();
    if (this.#turnsLeft === 0 && this.#scheduler.next()) {
      this.#scheduler.dropAll();
      const problem =
        `stopped at the limit of ${MAX_TURNS} steps. A server and your client ` +
        'seem to answer each other for ever: let one of them stop. The waiting steps were dropped.';
      this.#errors.push(usageErrorIn(this.#call, problem));
    }
    this.#scheduler.driver.wake?.();
    throwAll(this.#errors);
  }
}
