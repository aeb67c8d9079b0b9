// This folder makes a run repeatable. It replaces the clock (clock/) and the random numbers, waits for
// work that cannot be made virtual (real-work/), and removes what one run would leave to the next.
import type { Global } from '../../base/global.js';
import { replaceMembers } from '../../platform/shadow.js';
import { Randomness } from './randomness.js';
import { patchClockReadings } from './clock/readings.js';
import { patchTimers } from './clock/timer-functions.js';
import { VirtualTime } from './clock/virtual-time.js';
import { makeJasmineThrow } from './jasmine-expectations.js';
import { Leftovers } from './leftovers.js';
import { EventLoop, type LoopClient } from './real-work/event-loop.js';
import { catchStrayErrors } from './stray-errors.js';

/** What the runs of one search have in place of the real clock, random numbers and event loop. */
export class Simulation {
  readonly time = new VirtualTime();
  readonly randomness = new Randomness();
  readonly loop: EventLoop;
  readonly hasWindow: boolean;
  readonly #leftovers: Leftovers;
  readonly #undos: (() => void)[];
  readonly #keptPatches = new Set<unknown>();
  #client: LoopClient | undefined;

  /** Replaces the globals, from now until `dispose()`. */
  constructor(global: Global) {
    this.hasWindow = 'dispatchEvent' in global || 'window' in global;
    this.loop = new EventLoop(this.time, (cleanup) => this.#leftovers.atEnd(cleanup));
    this.#undos = [
      () => this.loop.stop(),
      // Each run replaces `WebSocket`, which is quick only while that is a plain property.
      replaceMembers(global, { WebSocket: global.WebSocket }),
      patchTimers(this.time),
      patchClockReadings(this.time),
      this.randomness.patch(),
      makeJasmineThrow(),
      catchStrayErrors((error) => this.#client?.fail(error)),
    ];
    this.#leftovers = new Leftovers(global);
    this.#undos.push(() => this.#leftovers.stop());
  }

  /** Applies a patch once for all runs, since patching anew would take much of a short run's time. */
  keepPatch(patch: (global: Global) => () => void, global: Global): void {
    if (this.#keptPatches.has(patch)) return;
    this.#keptPatches.add(patch);
    this.#undos.push(patch(global));
  }

  beginRun(client: LoopClient, start: () => void): void {
    this.#client = client;
    this.#leftovers.beginRun();
    this.loop.beginRun(client, start);
  }

  endRun(): void {
    this.loop.endRun();
    this.#leftovers.endRun();
  }

  dispose(): void {
    for (const undo of this.#undos.splice(0).reverse()) undo();
  }
}
