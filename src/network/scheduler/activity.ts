import { inNextTask } from '../../base/real-clock.js';
import { runOn } from '../current-host.js';
import { QUIET_TURNS, type RunMicrotasks } from './flush.js';
import type { Scheduler } from './scheduler.js';

/** A burst of any size takes few looks, since the event loop runs all that is waiting between two. */
const MAX_BUSY_LOOKS = 20_000;

/**
 * Tells when a scheduler has nothing more to do. Unlike a flush, it leaves the tasks and their errors to
 * the driver, and it never drops any.
 */
export class Activity {
  readonly #scheduler: Scheduler;
  readonly #runMicrotasks: RunMicrotasks;
  #tasksRunAtLastLook: number;
  #busyLooks = 0;

  constructor(scheduler: Scheduler, runMicrotasks: RunMicrotasks = () => false) {
    this.#runMicrotasks = runMicrotasks;
    this.#scheduler = scheduler;
    this.#tasksRunAtLastLook = scheduler.tasksRun;
  }

  /** Whether the tasks seem to cause each other for ever. Nothing waits for them from then on. */
  get isEndless(): boolean {
    return this.#busyLooks >= MAX_BUSY_LOOKS;
  }

  /** Whether anything has run since the last look, or a task is still to come. */
  isBusy(): boolean {
    const hadMicrotasks = this.#runMicrotasks();
    if (this.isEndless) return false;
    const scheduler = this.#scheduler;
    const hasRun = hadMicrotasks || scheduler.tasksRun !== this.#tasksRunAtLastLook;
    const isBusy = hasRun || scheduler.isReading || scheduler.next() !== undefined;
    this.#tasksRunAtLastLook = scheduler.tasksRun;
    this.#busyLooks = isBusy ? this.#busyLooks + 1 : 0;
    return isBusy;
  }

  async untilIdle(): Promise<void> {
    let quietTurns = 0;
    while (quietTurns < QUIET_TURNS) {
      // Scheduled outside any host, so that a server's crash cannot cancel the turn.
      await new Promise<void>((resolve) => runOn(undefined, () => inNextTask(resolve)));
      quietTurns = this.isBusy() ? 0 : quietTurns + 1;
    }
  }
}
