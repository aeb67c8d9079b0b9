// Gives a server's code Node's timers, whatever the global `setTimeout` is. A runner's fake timers show in
// no async hook, so each fake clock has to be patched when it is met. Jest's jsdom has the page's timers.
import { combineUndos, Disposer, type Undo } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { clearOnItsClock } from '../../../base/test-clock.js';
import { currentHost } from '../../../network/current-host.js';
import { intercept } from '../../patch.js';
import { ServerTimer } from './server-timer.js';

type Timers = typeof import('node:timers');
type AnyFunction = (...args: unknown[]) => unknown;
type Kind = 'Timeout' | 'Interval' | 'Immediate';

const setTimeoutAtLoad = globalThis.setTimeout;
const clearTimeoutAtLoad = globalThis.clearTimeout;

/** Whether the global timers are a page's, which are numbers. */
export function hasPageTimers(): boolean {
  const probe = setTimeoutAtLoad(() => {});
  clearTimeoutAtLoad(probe);
  return typeof probe === 'number';
}

/** Patches each clock that the test uses while a server runs. */
export class GlobalTimers {
  /** The functions that were `setTimeout` after each patch, and Node's own, which needs none. */
  readonly #known = new Set<unknown>();
  readonly #patches = new Disposer();

  /** Patches the clock that is in place now, unless it is known already. */
  update(): void {
    const { setTimeout } = globalThis;
    if (this.#known.has(setTimeout)) return;
    if (setTimeout !== setTimeoutAtLoad || 'clock' in setTimeout) {
      for (const kind of ['Timeout', 'Interval', 'Immediate'] as const) {
        this.#patches.add(patchFakeTimers(kind));
      }
    } else if (hasPageTimers()) {
      for (const kind of ['Timeout', 'Interval'] as const) this.#patches.add(patchPageTimers(kind));
    }
    this.#known.add(globalThis.setTimeout);
  }

  stop(): void {
    this.#patches.dispose();
  }
}

function patchPageTimers(kind: 'Timeout' | 'Interval'): Undo {
  const timers = nodeModule<Timers>('node:timers')!;
  return combineUndos([
    intercept<AnyFunction>(globalThis, `set${kind}`, 'server', (original, self, args) => {
      const isServer = currentHost()?.kind === 'server';
      return Reflect.apply(isServer ? timers[`set${kind}`] : original, self, args);
    }),
    patchClear(kind),
  ]);
}

function patchFakeTimers(kind: Kind): Undo {
  const clear = globalThis[`clear${kind}`] as AnyFunction;
  const undo = intercept<AnyFunction>(globalThis, `set${kind}`, 'server', (set, self, args) => {
    const host = currentHost();
    const [callback, ...rest] = args;
    if (host?.kind !== 'server' || typeof callback !== 'function') {
      return Reflect.apply(set, self, args);
    }
    const callbackArgs = kind === 'Immediate' ? rest : rest.slice(1);
    const clock = {
      repeats: kind === 'Interval',
      set: (fire: () => void) => Reflect.apply(set, self, [fire, ...rest]),
      clear: (timer: unknown) => clearOnItsClock(clear, timer),
    };
    return new ServerTimer(host, clock, function () {
      callback.apply(this, callbackArgs);
    });
  });
  return combineUndos([undo, patchClear(kind)]);
}

/** A server may clear its timer after the test has changed clocks, so each patch knows both kinds of timer. */
function patchClear(kind: Kind): Undo {
  return intercept<AnyFunction>(globalThis, `clear${kind}`, 'server', (original, self, args) => {
    const [timer] = args;
    if (timer instanceof ServerTimer) timer.close();
    else if ('_onTimeout' in Object(timer)) (timer as NodeJS.Timeout).close();
    else Reflect.apply(original, self, args);
  });
}
