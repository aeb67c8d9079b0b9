// This folder is about work that the simulation cannot make virtual, such as reading a file. Virtual
// time must not move while such work is pending, so the run gets its next turn only when all is idle.
import { usageError } from '../../../base/errors.js';
import { afterDelay, countOthersTimers, inNextTask } from '../../../base/real-clock.js';
import {
  isHostEndedError,
  runOn,
  runRestOfTaskOn,
  setDefaultDevice,
} from '../../../network/current-host.js';
import type { Device } from '../../../network/device.js';
import { asyncHooks, followHosts } from '../../../platform/node/follow-hosts.js';
import { callerLine } from '../caller-line.js';
import type { VirtualTime } from '../clock/virtual-time.js';
import { NodeResources } from './node-resources.js';
import { NodeTimers } from './node-timers.js';
import { watchWebCalls } from './web-calls.js';

/** Node runs all promises and ticks between two immediates, so many can share one turn of its loop. */
const MAX_BATCH = 64;

/** A posted message comes in the loop's next turn, or behind a task of ours that was posted after it. */
const TURNS_AFTER_POST = 2;

/** Real work is waited for at full speed for so many turns, and then a millisecond at a time. */
const EAGER_TURNS = 2000;
const MAX_WAIT_MS = 10_000;

/** An import makes the runner compile a file, which is no doing of the application's. */
const COMPILER = /node_modules[\\/](esbuild|@swc|@?babel|@?jest|@?vite|tsx|synckit)/;

type VitestGlobal = { __vitest_worker__?: { resolvingModules?: Set<string> } };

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
  readonly #timers: NodeTimers;
  readonly #node: NodeResources | undefined;
  readonly #vitest = (globalThis as VitestGlobal).__vitest_worker__;
  readonly #unwatch: () => void;
  readonly #unfollow: () => void;
  /** What was started that cannot be waited for, with the first line that did. */
  readonly #uncontrolled = new Map<string, string | undefined>();
  /** Counts real timers in a browser, where only their ids show that there are any. */
  #countRealTimers: (() => number) | undefined;
  readonly #realTimers = new Set<string>();
  readonly #pendingCalls = new Set<object>();
  #client: LoopClient | undefined;
  #scheduledTurns = 0;
  /** How many turns to schedule at once. Real work resets this, as a batch would only hold that up. */
  #batchSize = 1;
  #turnsToAwaitPost = 0;
  #waitedTurns = 0;
  #pauseMs = 0;

  /** `atEnd` takes what is to be undone at the end of the run. */
  constructor(time: VirtualTime, atEnd: (cleanup: () => void) => void) {
    const timers = new NodeTimers(time);
    this.#timers = timers;
    const uncontrolled = (what: string, entry?: (...args: never[]) => unknown): void => {
      if (this.#uncontrolled.has(what)) return;
      const line = callerLine(entry);
      if (!COMPILER.test(line ?? '')) this.#uncontrolled.set(what, line);
    };
    this.#node =
      asyncHooks() &&
      new NodeResources({ timer: timers.adoptIfFromRun.bind(timers), uncontrolled });
    this.#unfollow = this.#node?.stop ?? followHosts();
    const begun = (call = {}): (() => void) => {
      this.#pendingCalls.add(call);
      return () => this.#pendingCalls.delete(call);
    };
    const posted = (): void => {
      this.#turnsToAwaitPost = TURNS_AFTER_POST;
    };
    this.#unwatch = watchWebCalls({ begun, posted, uncontrolled, atEnd }, !!this.#node);
  }

  /** How many promises the runs have made, where that can be told. */
  get promiseCount(): number {
    return this.#node?.promiseCount ?? 0;
  }

  /** Calls `start`, and gives turns until `endRun()`. */
  beginRun(client: LoopClient, start: () => void): void {
    this.#client = client;
    if (!this.#node) this.#countRealTimers ??= countOthersTimers();
    setDefaultDevice(client.device);
    if (!this.#node) runRestOfTaskOn(client.device);
    runOn(client.device, start);
    if (this.#scheduledTurns === 0) this.#schedule();
  }

  endRun(): void {
    this.#client = undefined;
    this.#pendingCalls.clear();
    for (const line of this.#timers.endRun()) this.#realTimers.add(line);
  }

  /** What to say of all that the runs have used, and that could be neither controlled nor waited for. */
  describeLeaks(): string[] {
    const leaks = Array.from(
      this.#uncontrolled,
      ([what, line]) =>
        `a run used ${what}, which is not on its clock and is not waited for, so what that does was not tried. ` +
        `Put a stand-in in its place, such as with network.dependency().${line ? `\n    at ${line}` : ''}`,
    );
    return leaks.concat(this.#describeRealTimers() ?? []);
  }

  #describeRealTimers(): string | undefined {
    const lines = [...this.#realTimers].slice(0, 5).map((line) => `\n    at ${line}`);
    if (lines.length > 0) {
      return `a real timer that a run made was still pending at its end, so what it does was not tried. Use setTimeout there:${lines.join('')}`;
    }
    if (!this.#countRealTimers?.()) return undefined;
    return (
      'a real timer was made during a run, so what it does was not tried. Something has copied setTimeout or ' +
      'setInterval before explore() began, and a browser does not say where. Call the global, or run this test in Node.'
    );
  }

  stop(): void {
    this.endRun();
    setDefaultDevice(undefined);
    this.#unfollow();
    this.#unwatch();
  }

  get #isBusy(): boolean {
    // Vitest asks another process for each module that is imported.
    const importing = this.#vitest?.resolvingModules?.size ?? 0;
    return (
      this.#pendingCalls.size + importing + this.#turnsToAwaitPost > 0 || !!this.#node?.isPending
    );
  }

  #schedule(): void {
    const pause = this.#pauseMs;
    const turnsToAwaitPost = Math.max(0, this.#turnsToAwaitPost - 1);
    const count = this.#node && !pause ? this.#batchSize : 1;
    this.#scheduledTurns = count;
    this.#batchSize = Math.min(count * 2, MAX_BATCH);
    const post = (): void => {
      if (pause) afterDelay(pause, this.#turn);
      else for (let left = count; left > 0; left--) inNextTask(this.#turn);
    };
    if (this.#node) this.#node.asOwn(() => runOn(this.#client!.device, post));
    else post();
    // In a browser our own task is a posted message too, and must not count as one to wait for.
    this.#turnsToAwaitPost = turnsToAwaitPost;
    this.#pauseMs = 0;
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
    if (--this.#scheduledTurns === 0 && this.#client) this.#schedule();
  };

  #takeTurn(client: LoopClient): void {
    if (this.#timers.runTask()) return;
    if (this.#isBusy && this.#waitedTurns <= EAGER_TURNS + MAX_WAIT_MS) {
      this.#batchSize = 1;
      if (++this.#waitedTurns > EAGER_TURNS) this.#pauseMs = 1;
      if (this.#waitedTurns <= EAGER_TURNS + MAX_WAIT_MS) return;
      throw usageError(
        `the application never became idle: real work that it started was still going on after ${MAX_WAIT_MS / 1000} s. ` +
          'End its loop of real tasks, or do that work before explore().',
      );
    }
    this.#waitedTurns = 0;
    // In Node the task is the application's already, by `asOwn()`.
    if (!this.#node) runRestOfTaskOn(client.device);
    // One thing to a task: no hook tells of the microtask of a promise that is resolved with another.
    this.#pauseMs = client.whenIdle() ?? 0;
  }
}
