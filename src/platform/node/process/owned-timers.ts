// A server's process owns the real timers that its code sets, so that they die with it.
import { forEachThenThrow } from '../../../base/errors.js';
import { nodeModule, realProcess } from '../../../base/node-module.js';
import { runOn } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import { isServerProcess } from '../../../network/server-process.js';
import type { ResourceListener } from '../follow-hosts.js';

type Timers = typeof import('node:timers');

/** Node's `Timeout` or `Immediate`. The fields have been the same from Node 11 to 26. */
interface RealTimer {
  _destroyed: boolean;
  _onTimeout?: () => void;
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

  hasRef(): boolean {
    return this.#timers.some((timer) => !timer._destroyed && timer.hasRef());
  }

  clearAll(): void {
    forEachThenThrow(this.#timers.splice(0), clearRealTimer);
  }
}

const realTimers = /* @__PURE__ */ new WeakMap<Host, RealTimers>();

/** Runs inside the constructor of each async resource. */
export const ownRealTimer: ResourceListener = (type, resource, _, host) => {
  const timer = resource as RealTimer;
  const isOwnTimer = type === 'Immediate' || (type === 'Timeout' && !isNodesOwn(timer));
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
    host.keepAlive(timers);
  }
  realTimers.get(host)!.add(timer);
};

/**
 * Node shares some timers between callers, such as the one that renews the `Date` header. Those are
 * unreferenced from the first. So is one from `timers/promises` with `ref: false`, whose callback has no name.
 */
function isNodesOwn(timer: RealTimer): boolean {
  return !timer.hasRef() && timer._onTimeout?.name !== '';
}

function clearRealTimer(timer: RealTimer): void {
  const { clearImmediate, clearTimeout } = nodeModule<Timers>('node:timers')!;
  if ('_onTimeout' in timer) clearTimeout(timer as never);
  else clearImmediate(timer as never);
}
