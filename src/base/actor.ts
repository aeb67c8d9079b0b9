// Whose code is running. In Node that follows timers, promises and callbacks, through one async hook.
// AsyncLocalStorage would be a second hook, and does not tell what the code has started.
import { nodeModule } from './node-module.js';
import { readShared, writeShared } from './shared.js';

/** The application, the servers, the network, or one life of a server's process. */
export interface Actor {
  readonly role: 'application' | 'server' | 'network';
  /** Whether it has died, so that none of its code is to run again. */
  readonly isOver?: boolean;
  /** Hears that it has set a timer, or asked for real work. */
  started?(type: string, resource: object): void;
}

export const SERVERS: Actor = { role: 'server' };
export const NETWORK: Actor = { role: 'network' };

const ACTOR = Symbol.for('ws-double.actor');

type Holder = { [ACTOR]?: Actor };
type Listener = (type: string, resource: object, id: number, actor: Actor | undefined) => void;
type Hooks = typeof import('node:async_hooks');

interface Following {
  listeners: Listener[];
  /** What the actor of the running code is written on. */
  holder(): Holder;
  stop(): void;
}

const following = (): Following | undefined => readShared<{ actors: Following }>()?.actors;

/** Nothing outside Node. Bun and Deno have the module, and never call its hooks. */
export function asyncHooks(): Hooks | undefined {
  return 'Bun' in globalThis || 'Deno' in globalThis ? undefined : nodeModule('node:async_hooks');
}

/** Nothing while nobody follows them, and for the test's own code. */
export function currentActor(): Actor | undefined {
  return following()?.holder()[ACTOR];
}

export function actAs<T>(actor: Actor | undefined, action: () => T): T {
  const holder = following()?.holder();
  if (!holder) return action();
  const before = holder[ACTOR];
  holder[ACTOR] = actor;
  try {
    return action();
  } finally {
    holder[ACTOR] = before;
  }
}

/** For the rest of this task. Without hooks, that is how its promises keep their actor. */
export function giveTaskTo(actor: Actor | undefined): void {
  const holder = following()?.holder();
  if (holder) holder[ACTOR] = actor;
}

/** The function, to run as whoever runs now, and not at all once that one has died. */
export function bindToActor<Args extends unknown[], T>(
  action: (...args: Args) => T,
): (...args: Args) => T | undefined {
  const actor = currentActor();
  return function (this: unknown, ...args) {
    return actor?.isOver ? undefined : actAs(actor, () => action.apply(this, args));
  };
}

/** Actors are followed until the undo. `listener` hears of each async resource that is made, and whose it is. */
export function followActors(listener: Listener = (): void => {}): () => void {
  const shared = writeShared<{ actors: Following }>();
  const state = (shared.actors ??= startFollowing());
  state.listeners = [...state.listeners, listener];
  return () => {
    state.listeners = state.listeners.filter((each) => each !== listener);
    if (state.listeners.length > 0 || shared.actors !== state) return;
    state.stop();
    shared.actors = undefined;
  };
}

function startFollowing(): Following {
  const [hooks, task] = [asyncHooks(), {}];
  const holder: () => Holder = hooks?.executionAsyncResource ?? ((): Holder => task);
  const hook = hooks?.createHook({
    init(id, type, _, resource: Holder): void {
      const actor = holder()[ACTOR];
      if (actor) resource[ACTOR] = actor;
      if (type !== 'PROMISE' && type !== 'TickObject') actor?.started?.(type, resource);
      for (const listener of state.listeners) listener(type, resource, id, actor);
    },
  });
  const state: Following = { listeners: [], holder, stop: () => hook?.disable() };
  hook?.enable();
  return state;
}
