// What a client that is never stopped would leave to the next run.
import type { Global } from '../../base/global.js';
import { realProcess } from '../../base/node-module.js';
import { replaceMembers } from '../../platform/shadow.js';

type Emitter = import('node:events').EventEmitter;
type Add = EventTarget['addEventListener'];

const HANDLERS = (
  'online offline focus blur pageshow pagehide beforeunload unload storage message ' +
  'visibilitychange freeze resume'
).split(' ');

export class Leftovers {
  readonly #global: Partial<Global>;
  readonly #undos: (() => void)[] = [];
  /** Each puts something back as it was before the first run. */
  readonly #atEnd: (() => void)[] = [];
  readonly #atStart: (() => void)[] = [];
  readonly #added: (() => void)[] = [];

  constructor(global: Partial<Global>) {
    this.#global = global;
    for (const target of new Set([global, global.window, global.document])) {
      if (target?.addEventListener) this.#watch(target as EventTarget);
    }
    for (const emitter of new Set([globalThis.process, realProcess()])) {
      if (typeof emitter?.rawListeners === 'function') this.#watchEmitter(emitter);
    }
    if (global.document) this.#atStart.push(...this.#keepStores(), keepCookies(global.document));
  }

  /** Not at a run's end, so that the test can look at what the last one has stored. */
  beginRun(): void {
    for (const restore of this.#atStart) restore();
  }

  /** Runs at the end of this run. */
  atEnd(cleanup: () => void): void {
    this.#added.push(cleanup);
  }

  endRun(): void {
    for (const undo of [...this.#added.splice(0), ...this.#atEnd]) undo();
  }

  stop(): void {
    this.endRun();
    for (const undo of this.#undos) undo();
  }

  #watch(target: EventTarget): void {
    const addEventListener = new Proxy(target.addEventListener, {
      apply: (add, self, args: Parameters<Add>): void => {
        Reflect.apply(add, self, args);
        if ((self ?? target) === target) this.atEnd(() => target.removeEventListener(...args));
      },
    });
    this.#undos.push(replaceMembers(target, { addEventListener }));
    for (const name of HANDLERS.map((type) => `on${type}`).filter((it) => it in target)) {
      const before: unknown = Reflect.get(target, name);
      this.#atEnd.push(
        () => Reflect.get(target, name) === before || Reflect.set(target, name, before),
      );
    }
  }

  #watchEmitter(emitter: Emitter): void {
    const onAdd = (type: string, listener: () => void): void => {
      const count = (): number => emitter.listenerCount(type, listener);
      const before = count();
      this.atEnd(() => count() > before && emitter.off(type, listener));
    };
    emitter.on('newListener', onAdd);
    this.#undos.push(() => emitter.off('newListener', onAdd));
  }

  #keepStores(): (() => void)[] {
    return (['localStorage', 'sessionStorage'] as const).flatMap((name) => {
      try {
        const store = this.#global[name];
        return store?.clear ? keepStore(store) : [];
      } catch {
        return []; // A page with no origin has none.
      }
    });
  }
}

function keepStore(store: Storage): () => void {
  const read = (): (string | null)[][] =>
    Array.from({ length: store.length }, (_, at) => [store.key(at), store.getItem(store.key(at)!)]);
  const before = read();
  return () => {
    if (JSON.stringify(read()) === JSON.stringify(before)) return;
    store.clear();
    for (const [key, value] of before) store.setItem(key!, value!);
  };
}

function keepCookies(document: Document): () => void {
  const read = (): string[] => (document.cookie ? document.cookie.split('; ') : []);
  const before = read();
  return () => {
    for (const pair of read().filter((it) => !before.includes(it))) {
      for (const path of ['', '; Path=/']) {
        document.cookie = `${pair}; Expires=${new Date(0).toUTCString()}${path}`;
      }
    }
    for (const pair of before) if (!read().includes(pair)) document.cookie = `${pair}; Path=/`;
  };
}
