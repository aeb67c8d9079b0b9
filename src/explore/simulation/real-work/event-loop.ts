// This folder is about work that the simulation cannot make virtual, such as reading a file. Virtual
// time must not move while such work is pending, so the run gets its next turn only when all is idle.
//
// pending-work.ts knows what is going on, from node/ and web/. dependencies/ waits for the answers of
// real databases, and leaks.ts warns of what cannot be waited for.
import { usageError } from '../../../base/errors.js';
import { afterDelay, inNextTask } from '../../../base/real-clock.js';
import {
  isHostEndedError,
  runOn,
  runRestOfTaskOn,
  setDefaultDevice,
} from '../../../network/current-host.js';
import type { Device } from '../../../network/device.js';
import { TimerScheduler } from '../clock/timer-scheduler.js';
import type { VirtualTime } from '../clock/virtual-time.js';
import { DependencyWork } from './dependencies/dependency-work.js';
import { Leaks } from './leaks.js';
import { NodeTimers } from './node/timers.js';
import { PendingWork } from './pending-work.js';

/** Node runs all promises and ticks between two immediates, so many can share one turn of its loop. */
const MAX_BATCH = 64;

/** Real work is waited for at full speed for so many turns, and then with a pause before each. */
const EAGER_TURNS = 2000;
const PAUSE_MS = 1;
const MAX_WAIT_MS = 10_000;

/** The run to which the loop gives its turns. */
export interface LoopClient {
  /** The device that the scenario's own code runs on. */
  readonly device: Device;
  /** Called in a task of its own, with no real work pending. May return real milliseconds to pause. */
  whenIdle(): number | undefined;
  fail(error: unknown): void;
}

/** Gives a run its turns on the real event loop, each only once the application is idle. */
export class EventLoop {
  readonly dependencies = new DependencyWork();
  readonly #leaks = new Leaks();
  readonly #timers: NodeTimers;
  readonly #work: PendingWork;
  #client: LoopClient | undefined;
  #scheduledTurns = 0;
  /** How many turns to schedule at once. Real work resets this, as a batch would only hold that up. */
  #batchSize = 1;
  #busyTurns = 0;
  #pauseMs = 0;

  /** `atEnd` takes what is to be undone at the end of the run. */
  constructor(time: VirtualTime, atEnd: (cleanup: () => void) => void) {
    this.#timers = new NodeTimers(time, new TimerScheduler(time));
    this.#work = new PendingWork(this.#timers, this.#leaks, atEnd);
  }

  /** How many promises the runs have made, where that can be told. */
  get promiseCount(): number {
    return this.#work.node?.promiseCount ?? 0;
  }

  /** Whether the scenario may be in a wait of the test runner's, which has a real time-out of its own. */
  get isRunnerWaiting(): boolean {
    return this.#timers.isRunnerWaiting;
  }

  /** Calls `start`, and gives turns until `endRun()`. */
  beginRun(client: LoopClient, start: () => void): void {
    this.#client = client;
    setDefaultDevice(client.device);
    if (!this.#work.node) {
      this.#leaks.countRealTimersFromNow();
      runRestOfTaskOn(client.device);
    }
    runOn(client.device, start);
    if (this.#scheduledTurns === 0) this.#scheduleTurns(client);
  }

  endRun(): void {
    this.#client = undefined;
    this.#work.endRun();
    this.dependencies.endRun();
    this.#leaks.addRealTimers(this.#timers.endRun());
  }

  /** What to say of all that the runs have used, and that could be neither controlled nor waited for. */
  describeLeaks(): string[] {
    return this.#leaks.describe();
  }

  stop(): void {
    this.endRun();
    setDefaultDevice(undefined);
    this.dependencies.stop();
    this.#work.stop();
  }

  #scheduleTurns({ device }: LoopClient): void {
    const pauseMs = this.#pauseMs;
    const count = this.#work.node && !pauseMs ? this.#batchSize : 1;
    this.#scheduledTurns = count;
    this.#batchSize = Math.min(count * 2, MAX_BATCH);
    this.#pauseMs = 0;
    const post = (): void => {
      if (pauseMs) afterDelay(pauseMs, this.#turn);
      else for (let left = count; left > 0; left--) inNextTask(this.#turn);
    };
    this.#work.postOwnTurn(() => runOn(device, post));
  }

  readonly #turn = (): void => {
    const client = this.#client;
    if (client && !this.#pauseMs) {
      try {
        this.#takeTurn(client);
      } catch (error) {
        if (!isHostEndedError(error)) client.fail(error);
      }
    }
    this.#scheduledTurns--;
    if (this.#scheduledTurns === 0 && this.#client) this.#scheduleTurns(this.#client);
  };

  #takeTurn(client: LoopClient): void {
    if (this.#timers.runTask() || this.#waitForWork()) return;
    if (this.dependencies.waitForAnswers(PAUSE_MS)) {
      this.#pauseMs = PAUSE_MS;
      return;
    }
    // In Node the task is the device's already, as it was posted there.
    if (!this.#work.node) runRestOfTaskOn(client.device);
    // One thing to a task: no hook tells of the microtask of a promise that is resolved with another.
    this.#pauseMs = client.whenIdle() ?? 0;
  }

  /** Returns whether this turn goes to waiting. Throws once when the wait is too long, and then waits no more. */
  #waitForWork(): boolean {
    const waitedMs = (this.#busyTurns - EAGER_TURNS) * PAUSE_MS;
    if (!this.#work.isBusy || waitedMs > MAX_WAIT_MS) {
      this.#busyTurns = 0;
      return false;
    }
    this.#busyTurns++;
    this.#batchSize = 1;
    if (waitedMs >= 0) this.#pauseMs = PAUSE_MS;
    if (waitedMs < MAX_WAIT_MS) return true;
    throw usageError(
      `the application never became idle: real work that it started was still going on after ${MAX_WAIT_MS / 1000} s. ` +
        'Stop the code that keeps starting work, or do that work before explore().',
    );
  }
}
