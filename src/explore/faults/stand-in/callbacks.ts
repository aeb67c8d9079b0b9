// A function that a caller gives to a dependency runs on that caller's host, and not at all once that has died.
import { isThenable } from '../../../base/thenable.js';
import { bindToHost, currentHost } from '../../../network/current-host.js';
import { SERVERS, type Host } from '../../../network/host.js';
import { isServerProcess } from '../../../network/server-process.js';

export type Method = (...args: unknown[]) => unknown;

/** The members that hold a listener in an argument such as `{ onMessage }`. Other functions there may be data. */
const LISTENER_KEY = /^(on[A-Z_]\w*|onmessage|onerror|next|listener|handler|callback)$/;

/** The callbacks of one dependency. Each has one wrapper for each host, so that a listener can be removed. */
export class Callbacks {
  readonly #wrappers = new WeakMap<Host, WeakMap<Method, Method>>();

  /** Returns what the dependency gets in place of this argument of the running code's. */
  wrapArgument(argument: unknown): unknown {
    if (typeof argument === 'function') return this.#wrap(argument as Method);
    const listeners = listenersIn(argument);
    if (listeners.length === 0) return argument;
    const wrapped = listeners.map(([key, listener]) => [key, this.#wrap(listener)]);
    return { ...(argument as object), ...Object.fromEntries(wrapped) };
  }

  #wrap(callback: Method): Method {
    const host = currentHost() ?? SERVERS;
    if (!this.#wrappers.has(host)) this.#wrappers.set(host, new WeakMap());
    const wrappers = this.#wrappers.get(host)!;
    if (!wrappers.has(callback)) wrappers.set(callback, bindToCaller(callback, host));
    return wrappers.get(callback)!;
  }
}

function listenersIn(argument: unknown): [string, Method][] {
  if (typeof argument !== 'object' || argument === null) return [];
  const prototype: unknown = Object.getPrototypeOf(argument);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  if (!isPlain) return [];
  return Object.keys(argument)
    .filter((key) => LISTENER_KEY.test(key))
    .map((key): [string, Method] => [key, Reflect.get(argument, key)])
    .filter(([, value]) => typeof value === 'function');
}

function bindToCaller(callback: Method, caller: Host): Method {
  const bound = bindToHost(callback);
  if (!isServerProcess(caller)) return bound;
  return function (this: unknown, ...args) {
    const result = bound.apply(this, args);
    return isThenable(result) && !caller.hasEnded ? rejectIfHostEnds(result, caller) : result;
  };
}

/** A driver awaits the body of a transaction. If that never ended, the driver would hold its lock for good. */
function rejectIfHostEnds(result: PromiseLike<unknown>, host: Host): Promise<unknown> {
  const promise: Promise<unknown> = new Promise((resolve, reject) => {
    const disown = host.own(() => {
      reject(new Error('The server that was running this callback has died.'));
      // Nobody awaits the promise of a plain listener.
      promise.catch(() => {});
    });
    result.then(resolve, reject).then(disown);
  });
  return promise;
}
