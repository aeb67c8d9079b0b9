// The platform's calls that end in a real task, which no clock of ours can bring.
import { Disposer } from '../../../base/disposer.js';
import type { Global } from '../../../base/global.js';
import { nodeModule } from '../../../base/node-module.js';
import { intercept } from '../../../platform/patch.js';

type Method = (...args: unknown[]) => unknown;
type AfterCall = (result: never, self: never, args: never) => unknown;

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

const BODY_READERS = ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'];
const FILE_READERS = ['readAsArrayBuffer', 'readAsBinaryString', 'readAsDataURL', 'readAsText'];

const methodsOf = (object: object | undefined): [object | undefined, string[]] => {
  const prototype = object && (Object.getPrototypeOf(object) as object);
  return [prototype, Object.keys(prototype ?? {})];
};

/** Tells the listener of each such call. Returns the undo. */
export function watchWebCalls(listener: WorkListener, isNode: boolean): () => void {
  const global = globalThis as Partial<Global>;
  const patches = new Disposer();

  function interceptEach(
    owner: object | undefined,
    names: string[],
    handler: ProxyHandler<Method>,
  ): void {
    for (const name of owner ? names : []) {
      // Not by reading the member, which would call a getter on a prototype.
      const { value = owner === global && Reflect.get(global, name) } =
        Object.getOwnPropertyDescriptor(owner, name) ?? {};
      if (typeof value === 'function') {
        patches.add(intercept(owner!, name, 'watch real work', handler));
      }
    }
  }
  function watch(owner: object | undefined, names: string[], afterCall: AfterCall): void {
    interceptEach(owner, names, {
      apply(original, self, args): unknown {
        const result = Reflect.apply(original, self, args);
        (afterCall as Method)(result, self, args);
        return result;
      },
    });
  }
  function warnOf(what: string, owner: object | undefined, names: string[]): void {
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
    interceptEach(owner, names, handler);
  }
  function awaited(result: unknown): void {
    const end = listener.begun();
    Promise.resolve(result).then(end, end);
  }
  function untilEvent(target: EventTarget, types: string[]): void {
    const end = listener.begun();
    for (const type of types) target.addEventListener(type, end, { once: true });
  }

  const threads = nodeModule<typeof import('node:worker_threads')>('node:worker_threads');
  const nodeCrypto = nodeModule<typeof import('node:crypto')>('node:crypto');
  // Node's too, as jsdom hides it, and from Node 26 on its jobs look synchronous to an async hook.
  for (const subtle of new Set([global.crypto?.subtle, nodeCrypto?.subtle])) {
    watch(...methodsOf(subtle), awaited);
  }
  watch(global.Blob?.prototype, BODY_READERS, awaited);
  watch(global.WebAssembly, ['compile', 'instantiate'], awaited);
  for (const Port of new Set([
    global.MessagePort,
    threads?.MessagePort,
    threads?.BroadcastChannel,
  ])) {
    watch(Port?.prototype, ['postMessage'], listener.posted);
  }
  for (const Class of new Set([global.Worker, threads?.Worker])) {
    warnOf('a worker', Class?.prototype, ['postMessage']);
  }
  watchLocks(global.navigator?.locks);
  if (global.BroadcastChannel) watchChannels(global.BroadcastChannel);
  // In Node these run on the run's own steps and timers, and waiting would hold those up.
  if (!isNode) {
    watch(global.Response?.prototype, BODY_READERS, awaited);
    watch(global.FileReader?.prototype, FILE_READERS, (_, target) =>
      untilEvent(target, ['loadend']),
    );
    watch(...methodsOf(global.caches), awaited);
    watch(global.Cache?.prototype, ['match', 'matchAll', 'put', 'delete', 'keys'], awaited);
    watch(global, ['createImageBitmap'], awaited);
    watchDatabases();
    warnOf('a worker', global, ['Worker', 'SharedWorker']);
    warnOf('a real request', global, ['fetch', 'EventSource', 'WebSocketStream', 'WebTransport']);
  }
  return () => patches.dispose();

  function watchDatabases(): void {
    const factory = global.IDBFactory?.prototype;
    watch(factory, ['databases'], awaited);
    watch(factory, ['open', 'deleteDatabase'], (request: IDBOpenDBRequest) => {
      untilEvent(request, ['success', 'error', 'blocked']);
      // A database that stayed open would block the next run's upgrade.
      listener.atEnd(() => {
        if (request.readyState === 'done') request.result?.close();
      });
    });
    watch(global.IDBDatabase?.prototype, ['transaction'], (target) =>
      untilEvent(target, ['complete', 'abort']),
    );
  }

  /** A lock may be held until a virtual timer, so only the lock manager's answer is waited for. */
  function watchLocks(locks: LockManager | undefined): void {
    const settle = (): void => awaited(locks!.query().then(() => locks!.query()));
    interceptEach(methodsOf(locks)[0], ['request'], {
      apply(request, self, args): unknown {
        const callback = args.at(-1) as Method;
        if (typeof callback !== 'function') return Reflect.apply(request, self, args);
        let isOver = false;
        let release = (): void => {};
        listener.atEnd(() => {
          isOver = true;
          release();
        });
        const hold = (lock: unknown): unknown =>
          isOver ||
          new Promise((resolve, reject) => {
            release = (): void => resolve(undefined);
            new Promise((done) => done(callback(lock))).then(resolve, reject).then(settle);
          });
        const result = Reflect.apply(request, self, [
          ...args.slice(0, -1),
          hold,
        ]) as Promise<unknown>;
        settle();
        // What comes after a run's end must not go on in the next.
        return result.then((value) => (isOver ? new Promise(() => {}) : value));
      },
    });
  }

  function watchChannels(Channel: typeof BroadcastChannel): void {
    interceptEach(global, ['BroadcastChannel'], {
      construct(original, args, target): object {
        const channel = Reflect.construct(original, args, target) as BroadcastChannel;
        listener.atEnd(() => channel.close());
        return channel;
      },
    });
    if (isNode) return;
    // Channels get a message in the order of their creation. Once a new one has it, all others have.
    interceptEach(Channel.prototype, ['postMessage'], {
      apply(post, self: BroadcastChannel, args): void {
        const last = new Channel(self.name);
        listener.atEnd(() => last.close());
        Reflect.apply(post, self, args);
        last.onmessage = (): void => last.close();
        untilEvent(last, ['message', 'messageerror']);
      },
    });
  }
}
