import { createClock, type Clock } from '@sinonjs/fake-timers';
import type { Global } from '../../base/global.js';
import { shadow } from '../../base/shadow.js';

const REPLACED = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'setImmediate',
  'clearImmediate',
  'requestAnimationFrame',
  'cancelAnimationFrame',
  'Date',
] as const;

const SEED = 123_456_789;

type Faked = { clock?: Record<string, unknown> } | undefined;

/** The clock and the chance of each run. It lies over whatever clock the test has. */
export class VirtualTime {
  readonly #start = Date.now();
  readonly #clock: Clock = createClock(this.#start);
  #seed = 0;

  /** Milliseconds since the run began. */
  get now(): number {
    return this.#clock.now - this.#start;
  }

  /** When the next timer is due. */
  get nextTimer(): number {
    // The library's own `next()` would run it.
    const { timerHeap } = this.#clock as { timerHeap?: { peek(): { callAt: number } | undefined } };
    return (timerHeap?.peek()?.callAt ?? Infinity) - this.#start;
  }

  /** Returns the undo. */
  takeOver(): () => void {
    const global = globalThis as Partial<Global>;
    const timers = REPLACED.filter((name) => global[name]).map((name) => [name, this.#clock[name]]);
    // An id that is not this clock's goes to the one beneath, and the library gives no warning.
    Object.assign(this.#clock, {
      shouldClearNativeTimers: true,
      _clearTimeout: global.clearTimeout,
      _clearInterval: global.clearInterval,
    });
    const undos = [
      shadow(globalThis, Object.fromEntries(timers)),
      shadow(Math, { random: () => this.#random() }),
      shadow(global.performance ?? {}, { now: () => this.now }),
      unfake(globalThis, 'queueMicrotask'),
      unfake(global.process ?? {}, 'nextTick'),
    ];
    return () => undos.reverse().forEach((undo) => undo());
  }

  restart(): void {
    this.#clock.reset();
    this.#seed = SEED;
  }

  after(milliseconds: number, callback: () => void): void {
    this.#clock.setTimeout(callback, milliseconds);
  }

  runNextTimer(): void {
    this.#clock.next();
  }

  /** With no timer due before it. */
  moveTo(time: number): void {
    this.#clock.now = this.#start + time;
  }

  /** The Lehmer generator of Park and Miller. Stored schedules depend on its numbers. */
  #random(): number {
    this.#seed = (this.#seed * 48_271) % 2_147_483_647;
    return this.#seed / 2_147_483_647;
  }
}

/** Jest's clock takes these over too, and keeps the real ones. */
function unfake(owner: object, name: string): () => void {
  const real = (Reflect.get(owner, name) as Faked)?.clock?.[`_${name}`];
  return real ? shadow(owner, { [name]: real }) : (): void => {};
}
