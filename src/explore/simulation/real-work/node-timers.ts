// Node's own timers, behind `node:timers`, its promises, jsdom and every copy of `setTimeout`.
import { isOwnTimer } from '../../../base/real-clock.js';
import { MAX_DELAY } from '../../../base/test-clock.js';
import { runOn } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import type { VirtualTime } from '../clock/virtual-time.js';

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

const PUBLIC_API = /^node:(timers|timers\/promises|internal\/abort_controller)$/;
const PLUMBING = /^node:(internal\/(async_hooks|timers|util|per_context\/.*)|async_hooks)$/;

/** Timers from these files are the test runner's or Node's housekeeping. No application waits for them. */
const NOT_THE_RUNS =
  /[\\/]node_modules[\\/](@?vitest|jest-circus|jasmine-core|playwright)[\\/]|^node:(internal\/(http|deps|test_runner)|_http_server)/;

/** After so many in a row, a timer of no delay takes its millisecond, so that a loop lets time pass. */
const MAX_TASKS = 1000;

/** Moves the real timers that a run makes to its clock. */
export class NodeTimers {
  readonly #time: VirtualTime;
  /** The text of callbacks whose timers were the run's, so that their stacks need no second reading. */
  readonly #adoptable = new Set<string>();
  #adopted: Timeout[] = [];
  /** The timers with no delay. Libraries use them as tasks, as React does in Jest's jsdom. */
  #tasks: (() => void)[] = [];
  #streak = { time: 0, tasks: 0 };
  /** The timers that Node makes for its own objects, with the lines that caused them. */
  #real: [Timeout, string][] = [];

  constructor(time: VirtualTime) {
    this.#time = time;
  }

  /** Moves the timer to the virtual clock if it is the run's. Called inside the timer's constructor. */
  adoptIfFromRun(resource: object, owner: Host): void {
    const timer = resource as Timeout;
    // `http.Server`'s check of its connections is known by its name, as a stack is slow to read.
    if (isOwnTimer(timer._onTimeout) || timer._onTimeout?.name === 'bound checkConnections') return;
    const source =
      typeof timer._onTimeout === 'function'
        ? Function.prototype.toString.call(timer._onTimeout)
        : '';
    if (this.#adoptable.has(source)) return this.#adopt(timer, owner, false);
    const frames = callers();
    const files = frames.map((frame) => frame.getFileName()!);
    const maker = files.find((file) => !PUBLIC_API.test(file)) ?? 'node:';
    if (NOT_THE_RUNS.test(maker)) return;
    if (!maker.startsWith('node:') && typeof timer._onTimeout === 'function') {
      const isLimit = files[0]!.endsWith('abort_controller');
      if (!isLimit && !source.includes('[native code]')) this.#adoptable.add(source);
      return this.#adopt(timer, owner, isLimit);
    }
    const line = frames.find((frame) => !frame.getFileName()!.startsWith('node:'));
    if (line) this.#real.push([timer, String(line)]);
  }

  /** Runs the next timer of no delay. Returns whether there was one. */
  runTask(): boolean {
    const task = this.#tasks.shift();
    task?.();
    return task !== undefined;
  }

  /** Clears the run's timers, and gives the lines that made those which are real and still pending. */
  endRun(): string[] {
    const lines = this.#real.filter(([timer]) => !timer._destroyed).map(([, line]) => line);
    for (const timer of this.#adopted) timer.close();
    this.#adopted = [];
    this.#tasks = [];
    this.#real = [];
    this.#streak.tasks = 0;
    return lines;
  }

  #adopt(timer: Timeout, owner: Host, isLimit: boolean): void {
    const time = this.#time;
    const { runNumber } = time;
    const callback = timer._onTimeout!;
    const delay = Math.trunc(timer._idleTimeout);
    const kind = timer._repeat ? 'interval' : 'timeout';
    const origin = time.originOf(isLimit ? 'limit' : kind, delay);
    let generation = 0;
    let hasEnded = false;

    const fire = (): void => {
      if (timer._repeat) timer.refresh();
      else {
        hasEnded = true;
        timer.close();
      }
      callback.apply(timer, timer._timerArgs ?? []);
    };
    timer.refresh = (): Timeout => {
      const ownGeneration = ++generation;
      // Clearing takes the callback away.
      const isSet = (): boolean => ownGeneration === generation && (hasEnded || !!timer._onTimeout);
      if (runNumber !== time.runNumber) return timer;
      if (delay > 1 || timer._repeat || !this.#mayBeTask()) time.set(origin, fire, isSet, owner);
      else {
        this.#tasks.push(() => {
          if (isSet() && !owner.hasEnded) runOn(owner, fire);
        });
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

/** Who has made the timer: the frames beneath the hook and Node's plumbing. */
function callers(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 20;
    Error.prepareStackTrace = (_, frames) => frames;
    const frames = new Error().stack as unknown as NodeJS.CallSite[];
    const isPlumbing = (frame: NodeJS.CallSite): boolean =>
      PLUMBING.test(frame.getFileName() ?? '');
    const named = Array.from(frames).filter((frame) => frame.getFileName?.());
    return named.slice(named.findIndex(isPlumbing)).filter((frame) => !isPlumbing(frame));
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}
