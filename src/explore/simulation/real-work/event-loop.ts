import { runOn } from '../../../network/current-host.js';
import { usageError } from '../../../base/errors.js';
import { afterDelay, countOthersTimers, inNextTask } from '../../../base/real-clock.js';
import { asyncHooks, followHosts, runRestOfTaskOn } from '../../../platform/node/follow-hosts.js';
import { callerLine } from '../caller-line.js';
import type { VirtualTime } from '../clock/virtual-time.js';
import { APPLICATION } from '../device.js';
import { NodeResources } from './node-resources.js';
import { NodeTimers } from './node-timers.js';
import { watchWebCalls } from './web-calls.js';

/** Node runs all promises and ticks between two immediates, so many can share one turn of its loop. */
const MAX_BATCH = 64;

/** A posted message comes in the loop's next turn, or behind a task of ours that was posted after it. */
const TURNS_AFTER_POST = 2;

/** How many turns real work is waited for at full speed, and then how many milliseconds. */
const [EAGER_TURNS, MAX_WAIT] = [2000, 10_000];

/** An import makes the runner compile a file, which is no doing of the application's. */
const COMPILER = /node_modules[\\/](esbuild|@swc|@?babel|@?jest|@?vite|tsx|synckit)/;

type VitestGlobal = { __vitest_worker__?: { resolvingModules?: Set<string> } };

/** Whoever is driven by the loop. */
export interface LoopClient {
  /** In a task of its own, with no real work pending. It may ask for a real pause, in milliseconds. */
  whenIdle(): number | void;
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
  readonly #beyondReach = new Map<string, string | undefined>();
  /** In a browser, where only their ids show that there are any. */
  #countRealTimers: (() => number) | undefined;
  readonly #realTimers = new Set<string>();
  readonly #calls = new Set<object>();
  #driven: LoopClient | undefined;
  #scheduled = 0;
  /** It grows while no real work comes between, which the rest of a batch would only hold up. */
  #batch = 1;
  #quietTurns = 0;
  #waited = 0;
  #pause = 0;

  /** `atEnd` takes what is to be undone at the end of the run. */
  constructor(time: VirtualTime, atEnd: (cleanup: () => void) => void) {
    const timers = (this.#timers = new NodeTimers(time));
    const beyondReach = (what: string, entry?: (...args: never[]) => unknown): void => {
      if (this.#beyondReach.has(what)) return;
      const line = callerLine(entry);
      if (!COMPILER.test(line ?? '')) this.#beyondReach.set(what, line);
    };
    this.#node =
      asyncHooks() && new NodeResources({ timer: timers.take.bind(timers), beyondReach });
    this.#unfollow = this.#node?.stop ?? followHosts();
    const begun = (call = {}): (() => void) => {
      this.#calls.add(call);
      return () => this.#calls.delete(call);
    };
    const posted = (): void => void (this.#quietTurns = TURNS_AFTER_POST);
    this.#unwatch = watchWebCalls({ begun, posted, beyondReach, atEnd }, !!this.#node);
  }

  /** How many the runs have made, where that can be told. */
  get promises(): number {
    return this.#node?.promises ?? 0;
  }

  /** Calls `start`, and gives turns until `endRun()`. */
  beginRun(driven: LoopClient, start: () => void): void {
    this.#driven = driven;
    if (!this.#node) this.#countRealTimers ??= countOthersTimers();
    if (!this.#node) runRestOfTaskOn(APPLICATION);
    runOn(APPLICATION, start);
    if (this.#scheduled === 0) this.#schedule();
  }

  endRun(): void {
    this.#driven = undefined;
    this.#calls.clear();
    for (const line of this.#timers.endRun()) this.#realTimers.add(line);
  }

  /** What to say of all that the runs have used, and that could be neither controlled nor waited for. */
  describeLeaks(): string[] {
    const leaks = Array.from(
      this.#beyondReach,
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
    this.#unfollow();
    this.#unwatch();
  }

  get #isBusy(): boolean {
    // Vitest asks another process for each module that is imported.
    const importing = this.#vitest?.resolvingModules?.size ?? 0;
    return this.#calls.size + importing + this.#quietTurns > 0 || !!this.#node?.isPending;
  }

  #schedule(): void {
    const pause = this.#pause;
    const quietTurns = Math.max(0, this.#quietTurns - 1);
    const count = (this.#scheduled = this.#node && !pause ? this.#batch : 1);
    this.#batch = Math.min(count * 2, MAX_BATCH);
    const post = (): void => {
      if (pause) afterDelay(pause, this.#turn);
      else for (let left = count; left > 0; left--) inNextTask(this.#turn);
    };
    if (this.#node) this.#node.asOwn(post);
    else post();
    // In a browser our own task is a posted message too.
    [this.#quietTurns, this.#pause] = [quietTurns, 0];
  }

  readonly #turn = (): void => {
    const driven = this.#driven;
    if (driven && !this.#pause) {
      try {
        this.#act(driven);
      } catch (error) {
        driven.fail(error);
      }
    }
    if (--this.#scheduled === 0 && this.#driven) this.#schedule();
  };

  #act(driven: LoopClient): void {
    if (this.#timers.runTask()) return;
    if (this.#isBusy && this.#waited <= EAGER_TURNS + MAX_WAIT) {
      this.#batch = 1;
      if (++this.#waited > EAGER_TURNS) this.#pause = 1;
      if (this.#waited <= EAGER_TURNS + MAX_WAIT) return;
      throw usageError(
        `the application never became idle: real work that it started was still going on after ${MAX_WAIT / 1000} s. ` +
          'End its loop of real tasks, or do that work before explore().',
      );
    }
    this.#waited = 0;
    // In Node the task is the application's already, by `asOwn()`.
    if (!this.#node) runRestOfTaskOn(APPLICATION);
    // One thing to a task: no hook tells of the microtask of a promise that is resolved with another.
    this.#pause = driven.whenIdle() ?? 0;
  }
}
