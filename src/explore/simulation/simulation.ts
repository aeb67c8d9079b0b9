// This folder makes a run repeatable. It replaces the clock (clock/) and the random numbers, waits for
// work that cannot be made virtual (real-work/), and removes what one run would leave to the next.
import { Disposer, type Undo } from '../../base/disposer.js';
import type { Global } from '../../base/global.js';
import type { Patch, PatchKeeper } from '../../installation/patch-keeper.js';
import { replaceMembers } from '../../platform/patch.js';
import { ClockGuard } from './clock/clock-guard.js';
import { patchClockReadings } from './clock/readings.js';
import { TestClock } from './clock/test-clock.js';
import { patchTimers } from './clock/timer-functions.js';
import { VirtualTime } from './clock/virtual-time.js';
import { makeJasmineThrow } from './jasmine-expectations.js';
import { makeSoftExpectationsThrow } from './vitest-expectations.js';
import { Leftovers } from './leftovers.js';
import { Randomness } from './randomness.js';
import { EventLoop, type LoopClient } from './real-work/event-loop.js';
import { catchStrayErrors } from './stray-errors.js';

/** What the runs of one search have in place of the real clock, random numbers and event loop. */
export class Simulation implements PatchKeeper {
  readonly time = new VirtualTime();
  readonly randomness = new Randomness();
  readonly loop: EventLoop;
  readonly clockGuard: ClockGuard;
  readonly hasWindow: boolean;
  readonly #testClock: TestClock;
  readonly #leftovers: Leftovers;
  readonly #patches = new Disposer();
  readonly #keptPatches = new Set<unknown>();
  #client: LoopClient | undefined;

  /** Replaces the globals, from now until `dispose()`. */
  constructor(global: Global) {
    this.hasWindow = 'dispatchEvent' in global || 'window' in global;
    this.loop = new EventLoop(this.time, (cleanup) => this.#leftovers.atEnd(cleanup));
    const testClock = new TestClock();
    const undos = [
      () => this.loop.stop(),
      // Each run replaces `WebSocket`, which is quick only while that is a plain property.
      replaceMembers(global, { WebSocket: global.WebSocket }),
      patchTimers(this.time, testClock),
      patchClockReadings(this.time, testClock),
      this.randomness.patch(),
      makeJasmineThrow(),
      makeSoftExpectationsThrow(),
      catchStrayErrors((error) => this.#client?.fail(error)),
    ];
    for (const undo of undos) this.#patches.add(undo);
    this.clockGuard = new ClockGuard(testClock);
    this.#testClock = testClock;
    this.#leftovers = new Leftovers(global);
    this.#patches.add(() => this.#leftovers.stop());
  }

  /** The patch stays for all runs, since making it anew would take much of a short run's time. */
  apply(patch: Patch, global: Global): Undo {
    if (!this.#keptPatches.has(patch)) this.#patches.add(patch(global));
    this.#keptPatches.add(patch);
    // Applied once more, in case the scenario has put something over it since.
    return patch(global);
  }

  /** No work of a run goes on after the search, so the patch need not outlive that. */
  applyDuring(_: Promise<unknown>, patch: Patch, global: Global): void {
    const undo = this.apply(patch, global);
    undo();
  }

  beginRun(client: LoopClient, start: () => void): void {
    this.#client = client;
    this.#leftovers.beginRun(client.device);
    this.loop.beginRun(client, start);
  }

  endRun(): void {
    this.loop.endRun();
    this.#leftovers.endRun();
    this.clockGuard.endRun();
  }

  /** What to say of all that the runs have used, and that could be neither controlled nor waited for. */
  describeLeaks(): string[] {
    return [...this.loop.describeLeaks(), ...this.#testClock.describeLeaks()];
  }

  dispose(): void {
    this.#patches.dispose();
  }
}
