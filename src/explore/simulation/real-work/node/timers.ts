// Node's own timers, behind `node:timers`, its promises, jsdom and every copy of `setTimeout`.
import { isOwnTimer } from '../../../../base/real-clock.js';
import { MAX_DELAY } from '../../../../base/test-clock.js';
import { runOn } from '../../../../network/current-host.js';
import type { Host } from '../../../../network/host.js';
import { captureTimerContext } from '../../clock/async-context.js';
import type { TimerOrigin } from '../../clock/timer-heap.js';
import type { TimerScheduler } from '../../clock/timer-scheduler.js';
import type { VirtualTime } from '../../clock/virtual-time.js';
import { isRealDependency } from '../dependencies/dependency-host.js';
import { findTimerSource } from './timer-source.js';

/** The fields are not documented, and have been the same from Node 11 to 26. */
interface Timeout {
  _onTimeout: ((...args: unknown[]) => void) | null;
  _timerArgs: unknown[] | undefined;
  _idleTimeout: number;
  _repeat: number | null;
  _destroyed: boolean;
  close(): void;
  refresh(): Timeout;
}

/** A timer that stays on the real clock, with the line that caused it. */
interface RealTimer {
  readonly timer: Timeout;
  readonly owner: Host;
  readonly line: string;
}

/** After so many in a row, a timer of no delay takes its millisecond, so that a loop lets time pass. */
const MAX_TASKS = 1000;

/** Moves the real timers that a run makes to its clock. */
export class NodeTimers {
  readonly #time: VirtualTime;
  readonly #scheduler: TimerScheduler;
  /** The text of callbacks whose timers were the run's, so that their stacks need no second reading. */
  readonly #adoptableTexts = new Set<string>();
  #adopted: Timeout[] = [];
  /** The timers with no delay. Libraries use them as tasks, as React does in Jest's jsdom. */
  #tasks: (() => void)[] = [];
  #streak = { time: 0, tasks: 0 };
  /** The timers that Node has made for its own objects. */
  #real: RealTimer[] = [];
  #runnerTimers: Timeout[] = [];

  constructor(time: VirtualTime, scheduler: TimerScheduler) {
    this.#time = time;
    this.#scheduler = scheduler;
  }

  /** Whether the run has made the test runner set a real timer that is still pending, as `vi.waitFor()` does. */
  get isRunnerWaiting(): boolean {
    return this.#runnerTimers.some((timer) => !timer._destroyed);
  }

  /** Moves the timer to the virtual clock if it is the run's. Called inside the timer's constructor. */
  adoptIfFromRun(resource: object, owner: Host): void {
    const timer = resource as Timeout;
    const callback = timer._onTimeout;
    // `http.Server`'s check of its connections is known by its name, as a stack is slow to read.
    if (isOwnTimer(callback) || callback?.name === 'bound checkConnections') return;
    if (isRealDependency(owner)) return;
    const text = typeof callback === 'function' ? Function.prototype.toString.call(callback) : '';
    if (this.#adoptableTexts.has(text)) return this.#adopt(timer, owner, kindOf(timer));

    const { maker, frame } = findTimerSource();
    if (maker === 'housekeeping') return;
    if (maker === 'runner') {
      this.#runnerTimers.push(timer);
    } else if (maker === 'node' || !text) {
      if (frame) this.#real.push({ timer, owner, line: String(frame) });
    } else if (maker === 'signal') {
      this.#adopt(timer, owner, 'limit');
    } else {
      // All bound functions have one text.
      if (!text.includes('[native code]')) this.#adoptableTexts.add(text);
      this.#adopt(timer, owner, kindOf(timer));
    }
  }

  /** Runs the next timer of no delay. Returns whether there was one. */
  runTask(): boolean {
    const task = this.#tasks.shift();
    task?.();
    return task !== undefined;
  }

  /** Clears the run's timers, and gives the lines that made those which are real and still pending. */
  endRun(): string[] {
    const pending = this.#real.filter(
      ({ timer, owner }) => !timer._destroyed && !isRealDependency(owner),
    );
    for (const timer of this.#adopted) timer.close();
    this.#adopted = [];
    this.#tasks = [];
    this.#real = [];
    this.#runnerTimers = [];
    this.#streak.tasks = 0;
    return pending.map(({ line }) => line);
  }

  #adopt(timer: Timeout, owner: Host, kind: TimerOrigin['kind']): void {
    const { runNumber } = this.#time;
    const callback = timer._onTimeout!;
    const origin = this.#time.originOf(kind, Math.trunc(timer._idleTimeout));
    const runInContext = captureTimerContext();
    /** Each `refresh()` schedules the timer anew, and only the latest of those may fire. */
    let generation = 0;
    let hasFired = false;

    const fire = (): void => {
      if (!timer._repeat) {
        hasFired = true;
        timer.close();
      }
      try {
        runInContext(() => callback.apply(timer, timer._timerArgs ?? []));
      } finally {
        if (timer._repeat) timer.refresh();
      }
    };
    timer.refresh = (): Timeout => {
      const ownGeneration = ++generation;
      // Clearing takes the callback away.
      const isSet = (): boolean => ownGeneration === generation && (hasFired || !!timer._onTimeout);
      if (runNumber !== this.#time.runNumber) return timer;
      if (origin.delay <= 1 && !timer._repeat && this.#mayBeTask()) {
        this.#tasks.push(() => {
          if (isSet() && !owner.hasEnded) runOn(owner, fire);
        });
      } else {
        this.#scheduler.schedule({ origin, owner, fire, isSet });
      }
      return timer;
    };
    // The real timer stays, and must never fire.
    timer._idleTimeout = MAX_DELAY;
    this.#adopted.push(timer.refresh());
  }

  #mayBeTask(): boolean {
    const { now } = this.#time;
    const streak = this.#streak;
    // A loop that has reached the limit goes on a millisecond at a time.
    if (now > streak.time + 1) streak.tasks = 0;
    streak.time = now;
    return ++streak.tasks <= MAX_TASKS;
  }
}

function kindOf(timer: Timeout): TimerOrigin['kind'] {
  return timer._repeat ? 'interval' : 'timeout';
}
