import { tagOf } from '../../../base/bytes.js';
import { isThenable } from '../../../base/thenable.js';
import { currentHost, runOn } from '../../../network/current-host.js';
import { DependencyCall, type Dependency } from '../dependency.js';
import { Callbacks, type Method } from './callbacks.js';
import { explainChainedCalls } from './chained-calls.js';
import type { CrashHook } from './crash-hook.js';
import {
  addsListener,
  afterCaller,
  beginsBatch,
  claimOwnSocket,
  isLocalMethod,
  isPoolClient,
  Lease,
  subscribes,
} from './drivers.js';

/** Where an object or a function is within a dependency. */
interface Place {
  /** Names it in reports, such as `database.orders.save`. */
  readonly path: string;
  /**
   * - `plain`: each method is a call over the network.
   * - `driver`: so is each that talks to the server.
   * - `batch`: only `exec()` is, as for ioredis's `multi()`.
   */
  readonly role: 'plain' | 'driver' | 'batch';
  /** Set within a connection that a pool has lent out. */
  readonly lease?: Lease;
  /** Set for a member of an object. */
  readonly parent?: { readonly target: object; readonly standIn: object; readonly key: string };
}

/** Makes the stand-ins for one dependency's subject, and for the objects that are reached through it. */
export class StandIns {
  readonly #dependency: Dependency;
  readonly #crashHook: CrashHook | undefined;
  readonly #callbacks = new Callbacks();

  constructor(dependency: Dependency, crashHook: CrashHook | undefined) {
    this.#dependency = dependency;
    this.#crashHook = crashHook;
  }

  create(target: object, place: Place): object {
    const members = new Map<string, { value: unknown; standIn: object }>();
    const builtIn = typeof target === 'function' ? Function.prototype : Object.prototype;
    // The Proxy is on an empty target, since a Proxy of a frozen object must return the real members.
    const standIn: object = new Proxy(typeof target === 'function' ? (): void => {} : {}, {
      apply: (_, __, args) => this.#call(target as Method, place, args),
      get: (_, key): unknown => {
        const value: unknown = Reflect.get(target, key);
        const isRemote = typeof value === 'function' || tagOf(value) === 'Object';
        if (!isRemote || typeof key === 'symbol') return value;
        if (key in builtIn) return Reflect.get(builtIn, key);
        if (members.get(key)?.value !== value) {
          const inner = {
            ...place,
            path: `${place.path}.${key}`,
            parent: { target, standIn, key },
          };
          members.set(key, { value, standIn: this.create(value as object, inner) });
        }
        return members.get(key)!.standIn;
      },
      set: (_, key, value) => Reflect.set(target, key, value),
      has: (_, key) => key in target,
      getPrototypeOf: () => Object.getPrototypeOf(target),
      ownKeys: () => Object.keys(target),
      getOwnPropertyDescriptor: (_, key) =>
        Object.hasOwn(target, key) ? { configurable: true, enumerable: true } : undefined,
    });
    return standIn;
  }

  #call(method: Method, place: Place, args: unknown[]): unknown {
    const caller = currentHost();
    if (caller?.hasEnded) return new Promise(() => {});
    this.#crashHook?.noteUser(caller);
    if (place.lease && place.parent?.key === 'release') return place.lease.release(...args);
    return isLocal(place)
      ? this.#callLocally(method, place, args)
      : this.#callOverLink(method, place, args);
  }

  #wrapArguments({ role, parent }: Place, args: unknown[]): unknown[] {
    const given = args.map((argument) => this.#callbacks.wrapArgument(argument));
    const mayListen =
      role === 'plain'
        ? given.some((argument, index) => !Object.is(argument, args[index]))
        : subscribes(parent?.key ?? '', args);
    if (mayListen) this.#dependency.work.noteListener(this.#dependency.host);
    return given;
  }

  #callLocally(method: Method, place: Place, args: unknown[]): unknown {
    const { target, standIn, key } = place.parent!;
    const given = this.#wrapArguments(place, args);
    const result = runOn(this.#dependency.host, () => Reflect.apply(method, target, given));
    if (addsListener(key)) {
      const { removeListener } = target as { removeListener: Method };
      afterCaller(this.#dependency, currentHost(), () => removeListener.apply(target, given));
    }
    if (result === target) return standIn;
    if (!beginsBatch(key) || isThenable(result)) return result;
    return this.create(result as object, { path: place.path, role: 'batch' });
  }

  #callOverLink(method: Method, place: Place, args: unknown[]): Promise<unknown> {
    const { installation, host } = this.#dependency;
    const crashHook = this.#crashHook;
    const caller = currentHost();
    const given = this.#wrapArguments(place, args);
    /** The lent connection that the call uses, or that it answers with. */
    let { lease } = place;

    const lend = (value: unknown): unknown => {
      if (!isPoolClient(value)) return value;
      lease = new Lease(this.#dependency, value, caller);
      return this.create(value, { path: `${place.path}()`, role: 'driver', lease });
    };
    const invoke = (): unknown => {
      if (place.role !== 'plain') return this.#invokeDriver(method, place, given, lend);
      const result = Reflect.apply(method, place.parent?.target, given);
      return host.isReal && isThenable(result) ? result.then(lend) : result;
    };
    if (!installation.isActive || crashHook?.isCalling) {
      return new Promise((resolve) => resolve(runOn(host, invoke)));
    }

    const { promise } = new DependencyCall(this.#dependency, {
      name: place.path,
      args,
      run: () => (crashHook ? crashHook.whenFinished(invoke) : invoke()),
      // A late `BEGIN` would open a transaction after `onCrash` has rolled back.
      isLost: () => !!crashHook && !!caller?.hasEnded,
      onDrop: () => lease?.break(),
    });
    const report = (error: Error): void => installation.network.report(error);
    return explainChainedCalls(promise, { callName: place.path, report });
  }

  /** Resolves when the driver has answered, whether by a promise or by a callback as its last argument. */
  #invokeDriver(
    method: Method,
    { parent }: Place,
    args: unknown[],
    lend: (value: unknown) => unknown,
  ): Promise<unknown> {
    const callback = args.at(-1);
    const answered = new Promise((resolve) => {
      if (typeof callback !== 'function' || subscribes(parent?.key ?? '', args)) {
        resolve(Reflect.apply(method, parent?.target, args));
        return;
      }
      const callBack: Method = (...results) => {
        resolve(undefined);
        const [error, value, done] = results;
        if (!isPoolClient(value)) return callback(...results);
        // pg's pool passes the client's `release` beside the client.
        const client = lend(value) as { release: unknown };
        return callback(error, client, done && client.release);
      };
      const result = Reflect.apply(method, parent?.target, args.with(-1, callBack));
      if (isThenable(result)) resolve(result);
    });
    return answered
      .then(lend)
      .finally(() => claimOwnSocket(this.#dependency, parent?.target ?? {}));
  }
}

function isLocal({ role, parent }: Place): boolean {
  if (!parent || role === 'plain') return false;
  return role === 'batch' ? parent.key !== 'exec' : isLocalMethod(parent.key);
}
