// A server's process owns the listeners that its code adds. Their emitters may be the test's or Node's
// own, and outlive the process.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { currentHost } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import { isServerProcess } from '../../../network/server-process.js';
import { intercept, type CallHandler } from '../../patch.js';

type NodeEmitter = import('node:events').EventEmitter;
type NodeListener = (...args: unknown[]) => unknown;

const PRUNE_EVERY_EMITTERS = 1024;

/** The listeners of one process. The emitters are held weakly, as most are the server's own and short-lived. */
class Listeners {
  readonly #added = new WeakMap<NodeEmitter, { type: string; listener: NodeListener }[]>();
  #emitters: WeakRef<NodeEmitter>[] = [];

  add(emitter: NodeEmitter, type: string, listener: NodeListener): void {
    if (!this.#added.has(emitter)) {
      this.#added.set(emitter, []);
      this.#emitters.push(new WeakRef(emitter));
      if (this.#emitters.length % PRUNE_EVERY_EMITTERS === 0) {
        this.#emitters = this.#emitters.filter((each) => each.deref());
      }
    }
    this.#added.get(emitter)!.push({ type, listener });
  }

  removeAll(): void {
    for (const emitter of this.#emitters.splice(0).flatMap((each) => each.deref() ?? [])) {
      for (const { type, listener } of this.#added.get(emitter)!) emitter.off(type, listener);
    }
  }
}

const listeners = /* @__PURE__ */ new WeakMap<Host, Listeners>();

function listenersOf(host: Host): Listeners {
  if (!listeners.has(host)) {
    const added = new Listeners();
    listeners.set(host, added);
    host.own(() => added.removeAll());
  }
  return listeners.get(host)!;
}

export function ownListeners(): Undo {
  const { EventEmitter } = nodeModule<typeof import('node:events')>('node:events')!;
  const addListener: CallHandler<NodeEmitter['on']> = (original, self, args) => {
    // A stream's listeners are its own workings, and the stream may be in a pool that others use.
    const host = 'pipe' in Object(self) ? undefined : currentHost();
    if (isServerProcess(host)) {
      if (host.hasEnded) return self;
      listenersOf(host).add(self as NodeEmitter, args[0] as string, args[1]);
    }
    return Reflect.apply(original, self, args);
  };
  return combineUndos(
    ['on', 'addListener', 'prependListener'].map((name) =>
      intercept(EventEmitter.prototype, name, 'own', addListener),
    ),
  );
}
