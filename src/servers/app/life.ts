import { nodeModule, realProcess } from '../../base/node-module.js';
import { currentHost, runOn, type Actor } from '../../network/current-host.js';
import { followHosts } from '../../platform/node/follow-hosts.js';
import { intercept } from '../../platform/patch.js';

type Emitter = import('node:events').EventEmitter;
type Server = import('node:net').Server;
type Listener = (...args: unknown[]) => unknown;

/** Node's `Timeout` or `Immediate`. The fields have been the same from Node 11 to 26. */
interface RealTimer {
  _destroyed: boolean;
  _onTimeout?: unknown;
  _onImmediate?: unknown;
  hasRef(): boolean;
}

const TIMERS = ['Timeout', 'Interval', 'Immediate'] as const;
const timerAtLoad = globalThis.setTimeout;

/** One run of a server's process: all that its `start` causes, until it dies. */
export class Life implements Actor {
  readonly role = 'server';
  hasEnded = false;
  /** Whether it has set a timer or asked for real work, so that it may yet listen. */
  hasWork = false;
  /** Takes a server that is about to listen, and returns whether that needs no port. */
  readonly listens: (server: Server, address: ListenAddress) => boolean;
  #timers: RealTimer[] = [];
  #kept = 0;
  readonly #cleanups = new Set<() => void>();
  /** Its listeners on emitters, which may be the test's or the process's, and outlive it. */
  readonly #listeners = new WeakMap<Emitter, [string, Listener][]>();
  #emitters: WeakRef<Emitter>[] = [];

  constructor(listens: Life['listens']) {
    this.listens = listens;
  }

  started(type: string, resource: object): void {
    this.hasWork = true;
    const timer = resource as RealTimer;
    // Node makes timers of its own unreferenced from the first, and shares them.
    if (type !== 'Immediate' && (type !== 'Timeout' || !timer.hasRef())) return;
    this.#timers.push(timer);
    if (this.hasEnded) {
      timer[type === 'Timeout' ? '_onTimeout' : '_onImmediate'] = (): void => {};
      runOn(undefined, () => realProcess()!.nextTick(() => this.end()));
    } else if (this.#timers.length > 2 * this.#kept + 100) {
      this.#timers = this.#timers.filter((each) => !each._destroyed);
      this.#kept = this.#timers.length;
    }
  }

  /** Returns what takes the cleanup back. */
  atEnd(cleanup: () => void): () => void {
    this.#cleanups.add(cleanup);
    return () => this.#cleanups.delete(cleanup);
  }

  noteListener(emitter: Emitter, type: string, listener: Listener): void {
    if (!this.#listeners.has(emitter)) {
      this.#listeners.set(emitter, []);
      if (this.#emitters.push(new WeakRef(emitter)) % 1024 === 0) {
        this.#emitters = this.#emitters.filter((each) => each.deref());
      }
    }
    this.#listeners.get(emitter)!.push([type, listener]);
  }

  end(): void {
    const { clearImmediate, clearTimeout } =
      nodeModule<typeof import('node:timers')>('node:timers')!;
    this.hasEnded = true;
    for (const timer of this.#timers.splice(0)) {
      if ('_onTimeout' in timer) clearTimeout(timer as never);
      else clearImmediate(timer as never);
    }
    for (const emitter of this.#emitters.splice(0).flatMap((each) => each.deref() ?? [])) {
      for (const [type, listener] of this.#listeners.get(emitter)!) emitter.off(type, listener);
    }
    for (const cleanup of this.#cleanups) cleanup();
    this.#cleanups.clear();
  }
}

export type ListenAddress = [host: string | null, port: number, family: number];

/** By its members, since it may be of another copy of this package. */
function currentLife(): Life | undefined {
  const actor = currentHost();
  return actor && 'listens' in actor ? (actor as Life) : undefined;
}

/** Has each life hear of the listeners that it adds. Returns the undo. */
export function watchListeners(): () => void {
  const { EventEmitter } = nodeModule<typeof import('node:events')>('node:events')!;
  const undos = ['on', 'addListener', 'prependListener'].map((name) =>
    intercept<Emitter['on']>(EventEmitter.prototype, name, 'own', (original, self, args) => {
      // A stream's listeners are its workings, and it may be in a pool that others use.
      const life = 'pipe' in Object(self) ? undefined : currentLife();
      if (life?.hasEnded) return self;
      life?.noteListener(self as Emitter, args[0] as string, args[1]);
      return Reflect.apply(original, self, args);
    }),
  );
  return () => undos.forEach((undo) => undo());
}

/** Has each life hear of its timers, and of its servers that listen. Returns the undo. */
export function watchLives(): () => void {
  const { Server } = nodeModule<typeof import('node:net')>('node:net')!;
  const unfollow = followHosts();
  // Where `listen()` takes its port, once it has checked its arguments and looked up its host.
  const undo = intercept<Listener>(Server.prototype, '_listen2', 'own', (original, self, args) => {
    const [life, server] = [currentLife(), self as Server];
    if (life?.hasEnded) return;
    if (life && !life.listens(server, args as ListenAddress)) life.atEnd(() => server.close());
    Reflect.apply(original, self, args);
  });
  return () => (undo(), unfollow());
}

let abandoned: FinalizationRegistry<() => void> | undefined;

/** A start that is still at work when it dies must not get a real port. One that hangs is watched until it is collected. */
export function watchUntilSettled(start: Promise<unknown>): void {
  const undos = [watchLives()];
  (abandoned ??= new FinalizationRegistry((release) => release())).register(
    start,
    releasing(undos),
  );
  start.then(releasing(undos), releasing(undos));
}

const releasing = (undos: (() => void)[]) => (): void => undos.pop()?.();

/** A runner's fake timers show in no hook. Has those that are in place now follow the lives too. */
export function watchFakeTimers(watched: Map<unknown, () => void>): void {
  const { setTimeout } = globalThis;
  if (watched.has(setTimeout) || (setTimeout === timerAtLoad && !('clock' in setTimeout))) return;
  const undos = TIMERS.map((kind) =>
    intercept<Listener>(globalThis, `set${kind}`, 'own', (original, self, args) => {
      const life = currentLife();
      const [callback, ...rest] = args as [Listener];
      if (!life || typeof callback !== 'function') return Reflect.apply(original, self, args);
      const clear = globalThis[`clear${kind}`] as Listener;
      const ring = (...given: unknown[]): void => {
        if (kind !== 'Interval') forget();
        if (!life.hasEnded) runOn(life, () => callback(...given));
      };
      const timer = Reflect.apply(original, self, [ring, ...rest]);
      const forget = life.atEnd(() => clear(timer));
      life.started('fake', ring);
      if (life.hasEnded) life.end();
      return timer;
    }),
  );
  watched.set(globalThis.setTimeout, () => undos.forEach((undo) => undo()));
}
