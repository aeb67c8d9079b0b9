// A server's process owns the listeners that its code adds. Their emitters may be the test's or Node's
// own, and outlive the process.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { inNextTask } from '../../../base/real-clock.js';
import { currentHost, runOn, runUntilEnd } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import { isServerProcess } from '../../../network/server-process.js';
import { intercept, type CallHandler } from '../../patch.js';

type NodeEmitter = import('node:events').EventEmitter;
/** An emitter treats a function that has a `listener` as a wrapper, and finds it by that too. */
type NodeListener = ((...args: unknown[]) => unknown) & { listener?: unknown };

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
    const unguarded: NodeEmitter[] = [];
    for (const emitter of this.#emitters.splice(0).flatMap((each) => each.deref() ?? [])) {
      const hadErrorListener = emitter.listenerCount('error') > 0;
      for (const { type, listener } of this.#added.get(emitter)!) emitter.off(type, listener);
      if (hadErrorListener && emitter.listenerCount('error') === 0) unguarded.push(emitter);
    }
    if (unguarded.length > 0) runOn(undefined, () => ignorePendingErrors(unguarded));
  }
}

/**
 * A stream emits its error a tick after the cause, and a library such as `ws` passes that on. If the process
 * has died in between, the listener that was ready for the error has gone, and the emitter would throw.
 */
function ignorePendingErrors(emitters: NodeEmitter[]): void {
  const ignore = (): void => {};
  for (const emitter of emitters) emitter.on('error', ignore);
  inNextTask(() => {
    for (const emitter of emitters) emitter.off('error', ignore);
  });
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
    const [type, given] = args;
    if (!isServerProcess(host) || typeof given !== 'function') {
      return Reflect.apply(original, self, args);
    }
    if (host.hasEnded) return self;
    const emitter = self as NodeEmitter;
    const listener = bindListener(host, emitter, type as string, given);
    listenersOf(host).add(emitter, type as string, listener);
    return Reflect.apply(original, self, [type, listener]);
  };
  return combineUndos(
    ['on', 'addListener', 'prependListener'].map((name) =>
      intercept(EventEmitter.prototype, name, 'own', addListener),
    ),
  );
}

/** Has a listener run on its own process, whoever emits the event: the test, or another instance. */
function bindListener(
  host: Host,
  emitter: NodeEmitter,
  type: string,
  given: NodeListener,
): NodeListener {
  const isOnce = given.name === 'bound onceWrapper';
  // An emitter looks through only one wrapper, so another library's could no longer be removed under ours.
  if (given.listener && !isOnce) return given;

  function bound(this: unknown, ...args: unknown[]): unknown {
    if (isOnce) emitter.removeListener(type, bound);
    return runUntilEnd(host, () => given.apply(this, args));
  }
  return Object.assign(bound, { listener: given.listener ?? given });
}
