import type { Global } from '../../base/global.js';
import { replaceMembers } from '../../platform/shadow.js';
import { Randomness } from './randomness.js';
import { patchClockReadings } from './clock/readings.js';
import { patchTimers } from './clock/timer-functions.js';
import { VirtualTime } from './clock/virtual-time.js';
import { catchStrayErrors, makeJasmineThrow } from './failures.js';
import { Leftovers } from './leftovers.js';
import { EventLoop, type LoopClient } from './real-work/event-loop.js';

/** All that the runs of one search have in place of the real clock, real chance and the event loop. */
export class Simulation {
  readonly time = new VirtualTime();
  readonly chance = new Randomness();
  readonly loop: EventLoop;
  readonly hasWindow: boolean;
  readonly #leftovers: Leftovers;
  readonly #undos: (() => void)[];
  readonly #held = new Set<unknown>();
  #driven: LoopClient | undefined;

  /** It is in place from now until `leave()`. */
  constructor(global: Global) {
    this.hasWindow = 'dispatchEvent' in global || 'window' in global;
    this.loop = new EventLoop(this.time, (cleanup) => this.#leftovers.atEnd(cleanup));
    this.#undos = [
      () => this.loop.stop(),
      // Each run replaces it, which is quick only while it is a plain member.
      replaceMembers(global, { WebSocket: global.WebSocket }),
      patchTimers(this.time),
      patchClockReadings(this.time),
      this.chance.lay(),
      makeJasmineThrow(),
      catchStrayErrors((error) => this.#driven?.fail(error)),
    ];
    this.#leftovers = new Leftovers(global);
    this.#undos.push(() => this.#leftovers.stop());
  }

  /** Keeps a patch for all runs, since making it anew is a good part of a short one. Alone it does nothing. */
  hold(patch: (global: Global) => () => void, global: Global): void {
    if (this.#held.has(patch)) return;
    this.#held.add(patch);
    this.#undos.push(patch(global));
  }

  beginRun(driven: LoopClient, start: () => void): void {
    this.#driven = driven;
    this.#leftovers.beginRun();
    this.loop.beginRun(driven, start);
  }

  endRun(): void {
    this.loop.endRun();
    this.#leftovers.endRun();
  }

  leave(): void {
    for (const undo of this.#undos.splice(0).reverse()) undo();
  }
}
