// A server's process owns the timers that its code sets, real or fake, so that they die with it.
import { Disposer, type Undo } from '../../../base/disposer.js';
import { forEachThenThrow } from '../../../base/errors.js';
import { nodeModule, realProcess } from '../../../base/node-module.js';
import { currentHost, runOn } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import { isServerProcess } from '../../../network/server-process.js';
import { intercept } from '../../patch.js';
import type { ResourceListener } from '../follow-hosts.js';

type Timers = typeof import('node:timers');
type AnyFunction = (...args: unknown[]) => unknown;

/** Node's `Timeout` or `Immediate`. The fields have been the same from Node 11 to 26. */
interface RealTimer {
  _destroyed: boolean;
  _onTimeout?: unknown;
  _onImmediate?: unknown;
  hasRef(): boolean;
}

const MIN_TIMERS_TO_PRUNE = 100;

/** The real timers of one process. */
class RealTimers {
  #timers: RealTimer[] = [];
  #pruneAt = MIN_TIMERS_TO_PRUNE;

  add(timer: RealTimer): void {
    this.#timers.push(timer);
    if (this.#timers.length < this.#pruneAt) return;
    // Node does not say when a timer has fired, so those that have are looked for now and then.
    this.#timers = this.#timers.filter((each) => !each._destroyed);
    this.#pruneAt = 2 * this.#timers.length + MIN_TIMERS_TO_PRUNE;
  }

  clearAll(): void {
    forEachThenThrow(this.#timers.splice(0), clearRealTimer);
  }
}

const realTimers = /* @__PURE__ */ new WeakMap<Host, RealTimers>();

/** Runs inside the constructor of each async resource. */
export const ownRealTimer: ResourceListener = (type, resource, _, host) => {
  const timer = resource as RealTimer;
  // Node makes timers of its own unreferenced from the first, and shares them between callers.
  const isOwnTimer = type === 'Immediate' || (type === 'Timeout' && timer.hasRef());
  if (!isOwnTimer || !isServerProcess(host)) return;

  if (host.hasEnded) {
    // A timer cannot be cleared before its constructor has returned.
    timer[type === 'Timeout' ? '_onTimeout' : '_onImmediate'] = (): void => {};
    runOn(undefined, () => realProcess()!.nextTick(clearRealTimer, timer));
    return;
  }
  if (!realTimers.has(host)) {
    const timers = new RealTimers();
    realTimers.set(host, timers);
    host.own(() => timers.clearAll());
  }
  realTimers.get(host)!.add(timer);
};

function clearRealTimer(timer: RealTimer): void {
  const { clearImmediate, clearTimeout } = nodeModule<Timers>('node:timers')!;
  if ('_onTimeout' in timer) clearTimeout(timer as never);
  else clearImmediate(timer as never);
}

const setTimeoutAtLoad = globalThis.setTimeout;

/** A runner's fake timers show in no async hook, so each fake clock has to be patched when it is met. */
export class FakeTimerWatch {
  readonly #patched = new Set<unknown>();
  readonly #patches = new Disposer();

  /** Patches the clock that is in place now, if it is a fake one that has not been met. */
  update(): void {
    const { setTimeout } = globalThis;
    const isReal = setTimeout === setTimeoutAtLoad && !('clock' in setTimeout);
    if (isReal || this.#patched.has(setTimeout)) return;
    for (const kind of ['Timeout', 'Interval', 'Immediate'] as const) {
      this.#patches.add(ownFakeTimers(kind));
    }
    this.#patched.add(globalThis.setTimeout);
  }

  stop(): void {
    this.#patches.dispose();
  }
}

function ownFakeTimers(kind: 'Timeout' | 'Interval' | 'Immediate'): Undo {
  return intercept<AnyFunction>(globalThis, `set${kind}`, 'own', (original, self, args) => {
    const host = currentHost();
    const [callback, ...rest] = args;
    if (!isServerProcess(host) || typeof callback !== 'function') {
      return Reflect.apply(original, self, args);
    }
    const clear = globalThis[`clear${kind}`] as AnyFunction;
    const fire = (...given: unknown[]): void => {
      if (kind !== 'Interval') disown();
      if (!host.hasEnded) runOn(host, () => callback(...given));
    };
    const timer = Reflect.apply(original, self, [fire, ...rest]);
    const disown = host.own(() => clear(timer));
    host.hasStartedWork = true;
    return timer;
  });
}
