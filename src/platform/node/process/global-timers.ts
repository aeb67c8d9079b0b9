// Gives a server's code Node's timers, whatever the global `setTimeout` is. A runner's fake timers show in
// no async hook, so each fake clock has to be patched when it is met. Jest's jsdom has the page's timers.
import { combineUndos, Disposer, type Undo } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { clearOnItsClock } from '../../../base/test-clock.js';
import { currentHost } from '../../../network/current-host.js';
import { intercept } from '../../patch.js';
import { followHosts } from '../follow-hosts.js';
import { ServerTimer } from './server-timer.js';

type Timers = typeof import('node:timers');
type AnyFunction = (...args: unknown[]) => unknown;
type Kind = 'Timeout' | 'Interval' | 'Immediate';

const DELAYED_KINDS = ['Timeout', 'Interval'] as const;

const setTimeoutAtLoad = globalThis.setTimeout;
const clearTimeoutAtLoad = globalThis.clearTimeout;
/** A copy, since a fake clock or one of our patches may cover the module's own members later. */
const nodeTimers = /* @__PURE__ */ Object.assign(
  {},
  /* @__PURE__ */ nodeModule<Timers>('node:timers'),
);

/** The global timer functions that are a fake clock's, with our patch on top. */
const patchedFakes = /* @__PURE__ */ new WeakSet<object>();

/** Whether the global timers are a page's, which are numbers. */
function hasPageTimers(): boolean {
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
    const isFake = setTimeout !== setTimeoutAtLoad || 'clock' in setTimeout;
    if (isFake) this.#patchFakeClock();
    else if (hasPageTimers()) this.#patchPageClock();
    this.#known.add(globalThis.setTimeout);
  }

  stop(): void {
    this.#patches.dispose();
  }

  #patchFakeClock(): void {
    this.#patches.add(followHosts());
    this.#patches.add(patchFakeTimers('Immediate'));
    for (const kind of DELAYED_KINDS) {
      this.#patches.add(patchFakeTimers(kind));
      this.#patches.add(patchTimersModule(kind));
    }
  }

  #patchPageClock(): void {
    this.#patches.add(followHosts());
    for (const kind of DELAYED_KINDS) this.#patches.add(patchPageTimers(kind));
  }
}

function patchPageTimers(kind: 'Timeout' | 'Interval'): Undo {
  return combineUndos([
    intercept<AnyFunction>(globalThis, `set${kind}`, 'server', (original, self, args) => {
      const isServer = currentHost()?.kind === 'server';
      return Reflect.apply(isServer ? nodeTimers[`set${kind}`] : original, self, args);
    }),
    patchClear(globalThis, kind),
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
  return combineUndos([undo, patchClear(globalThis, kind)]);
}

/**
 * Socket.IO's server takes its timers from `node:timers`, which the clocks of Jest and Jasmine leave real. Its
 * heartbeat would stand still while its clients' time passed, and they would give up on it.
 */
function patchTimersModule(kind: 'Timeout' | 'Interval'): Undo {
  const timers = nodeModule<Timers>('node:timers')!;
  const name = `set${kind}` as const;
  patchedFakes.add(globalThis[name]);
  return combineUndos([
    intercept<AnyFunction>(timers, name, 'server', (original, self, args) => {
      const followsFake = currentHost()?.kind === 'server' && patchedFakes.has(globalThis[name]);
      return Reflect.apply(followsFake ? globalThis[name] : original, self, args);
    }),
    patchClear(timers, kind),
  ]);
}

/** A server may clear its timer after the test has changed clocks, so each patch knows both kinds of timer. */
function patchClear(owner: object, kind: Kind): Undo {
  return intercept<AnyFunction>(owner, `clear${kind}`, 'server', (original, self, args) => {
    const [timer] = args;
    if (timer instanceof ServerTimer) timer.close();
    else if ('_onTimeout' in Object(timer)) (timer as NodeJS.Timeout).close();
    else Reflect.apply(original, self, args);
  });
}
