import { Disposer } from '../../../../base/disposer.js';
import { intercept } from '../../../../platform/patch.js';

export type Method = (...args: unknown[]) => unknown;
type AfterCall = (result: never, self: never, args: never) => unknown;

/** Hears of the real work that the platform's calls begin. */
export interface WorkListener {
  /** Real work has begun. Returns a function to call at its end. */
  begun(): () => void;
  /** A message is on its way to a port, as schedulers such as React's send. */
  posted(): void;
  /** The caller of `entry` has begun something that may take any time. */
  uncontrolled(what: string, entry: Method): void;
  /** Runs at the end of this run. */
  atEnd(cleanup: () => void): void;
}

/** The ways to watch a function of the platform. Each passes over an owner or a name that is missing. */
export class CallWatcher {
  readonly listener: WorkListener;
  readonly #patches = new Disposer();

  constructor(listener: WorkListener) {
    this.listener = listener;
  }

  intercept(owner: object | undefined, names: string[], handler: ProxyHandler<Method>): void {
    if (!owner) return;
    for (const name of names.filter((each) => hasFunction(owner, each))) {
      this.#patches.add(intercept(owner, name, 'watch real work', handler));
    }
  }

  afterEachCall(owner: object | undefined, names: string[], afterCall: AfterCall): void {
    this.intercept(owner, names, {
      apply(original, self, args): unknown {
        const result = Reflect.apply(original, self, args);
        (afterCall as Method)(result, self, args);
        return result;
      },
    });
  }

  /** Waits for the promise that each call returns. */
  awaitResults(owner: object | undefined, names: string[]): void {
    this.afterEachCall(owner, names, (result) => this.awaitPromise(result));
  }

  /** As `awaitResults()`, for every method of the object's class. */
  awaitAllResults(object: object | undefined): void {
    if (!object) return;
    const prototype = Object.getPrototypeOf(object) as object;
    this.awaitResults(prototype, Object.keys(prototype));
  }

  warnOfCalls(what: string, owner: object | undefined, names: string[]): void {
    const { listener } = this;
    const handler: ProxyHandler<Method> = {
      apply(original, self, args): unknown {
        // Node itself posts to the thread of its module hooks, for each import.
        const isNodesOwn = Object(self).constructor?.name === 'InternalWorker';
        if (!isNodesOwn) listener.uncontrolled(what, handler.apply as Method);
        return Reflect.apply(original, self, args);
      },
      construct(original, args, target): object {
        listener.uncontrolled(what, handler.construct as Method);
        return Reflect.construct(original, args, target);
      },
    };
    this.intercept(owner, names, handler);
  }

  awaitPromise(promise: unknown): void {
    const end = this.listener.begun();
    Promise.resolve(promise).then(end, end);
  }

  /** Waits for the first event of any of these types. */
  awaitEvent(target: EventTarget, types: string[]): void {
    const end = this.listener.begun();
    for (const type of types) target.addEventListener(type, end, { once: true });
  }

  stop(): void {
    this.#patches.dispose();
  }
}

function hasFunction(owner: object, name: string): boolean {
  if (owner === globalThis) return typeof Reflect.get(owner, name) === 'function';
  // Reading the member would call a getter on a prototype, which throws.
  return typeof Object.getOwnPropertyDescriptor(owner, name)?.value === 'function';
}
