// What a client that is never stopped would leave to the next run.
import { Disposer } from '../../base/disposer.js';
import type { Global } from '../../base/global.js';
import { realProcess } from '../../base/node-module.js';
import type { Device } from '../../network/device.js';
import { intercept } from '../../platform/patch.js';

type Emitter = import('node:events').EventEmitter;
type Add = EventTarget['addEventListener'];

const HANDLER_EVENT_TYPES = (
  'online offline focus blur pageshow pagehide beforeunload unload storage message ' +
  'visibilitychange freeze resume'
).split(' ');

/** Removes the listeners that a run has added to shared objects, and resets storage and cookies. */
export class Leftovers {
  readonly #global: Partial<Global>;
  readonly #patches = new Disposer();
  /** Each of these puts a handler such as `ononline` back as it was before the first run. */
  readonly #handlerRestorers: (() => void)[] = [];
  readonly #storageRestorers: (() => void)[] = [];
  readonly #runCleanups = new Disposer();

  constructor(global: Partial<Global>) {
    this.#global = global;
    for (const target of new Set([global, global.window, global.document])) {
      if (target?.addEventListener) this.#watch(target as EventTarget);
    }
    for (const emitter of new Set([globalThis.process, realProcess()])) {
      if (typeof emitter?.rawListeners === 'function') this.#watchEmitter(emitter);
    }
    if (global.document) {
      this.#storageRestorers.push(...this.#snapshotStores(), snapshotCookies(global.document));
    }
  }

  /** Storage is reset here and not at a run's end, so that the test can read what the last run stored. */
  beginRun(device: Device): void {
    device.own(() => this.#runCleanups.dispose());
    for (const restore of this.#storageRestorers) restore();
  }

  /** Calls `cleanup` at the end of the current run. */
  atEnd(cleanup: () => void): void {
    this.#runCleanups.add(cleanup);
  }

  /** The run's device has ended by now, but a server may have added more as its sockets closed. */
  endRun(): void {
    this.#runCleanups.dispose();
    for (const restore of this.#handlerRestorers) restore();
  }

  stop(): void {
    this.endRun();
    this.#patches.dispose();
  }

  #watch(target: EventTarget): void {
    this.#patches.add(
      intercept<Add>(target, 'addEventListener', 'own', (add, self, args) => {
        Reflect.apply(add, self, args);
        if ((self ?? target) !== target) return;
        const [type, listener, given] = args;
        // Node's `removeEventListener()` overlooks a plain `true` in place of the options.
        const options = given === true ? { capture: true } : given;
        this.atEnd(() => target.removeEventListener(type, listener, options));
      }),
    );
    for (const name of HANDLER_EVENT_TYPES.map((type) => `on${type}`).filter(
      (each) => each in target,
    )) {
      const before: unknown = Reflect.get(target, name);
      this.#handlerRestorers.push(() => {
        if (Reflect.get(target, name) !== before) Reflect.set(target, name, before);
      });
    }
  }

  #watchEmitter(emitter: Emitter): void {
    const onAdd = (type: string, listener: () => void): void => {
      const count = (): number => emitter.listenerCount(type, listener);
      const before = count();
      this.atEnd(() => {
        if (count() > before) emitter.off(type, listener);
      });
    };
    emitter.on('newListener', onAdd);
    this.#patches.add(() => emitter.off('newListener', onAdd));
  }

  #snapshotStores(): (() => void)[] {
    return (['localStorage', 'sessionStorage'] as const).flatMap((name) => {
      try {
        const store = this.#global[name];
        return store?.clear ? snapshotStore(store) : [];
      } catch {
        return []; // A page with no origin has none.
      }
    });
  }
}

function snapshotStore(store: Storage): () => void {
  const read = (): (string | null)[][] =>
    Array.from({ length: store.length }, (_, at) => [store.key(at), store.getItem(store.key(at)!)]);
  const before = read();
  return () => {
    if (JSON.stringify(read()) === JSON.stringify(before)) return;
    store.clear();
    for (const [key, value] of before) store.setItem(key!, value!);
  };
}

function snapshotCookies(document: Document): () => void {
  const read = (): string[] => (document.cookie ? document.cookie.split('; ') : []);
  const before = read();
  return () => {
    for (const pair of read().filter((each) => !before.includes(each))) {
      for (const path of ['', '; Path=/']) {
        document.cookie = `${pair}; Expires=${new Date(0).toUTCString()}${path}`;
      }
    }
    for (const pair of before) if (!read().includes(pair)) document.cookie = `${pair}; Path=/`;
  };
}
