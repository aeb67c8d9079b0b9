// In Node, whose code is running follows timers, promises and callbacks, through one async hook.
// AsyncLocalStorage would be a second hook, and does not tell what the code has started.
import { ACTOR, holderNow, type Actor, type Holder } from '../../network/current-host.js';
import { nodeModule } from '../../base/node-module.js';
import { writeShared } from '../../base/shared.js';

type Listener = (type: string, resource: object, id: number, actor: Actor) => void;
type Hooks = typeof import('node:async_hooks');

interface Following {
  listeners: Listener[];
  holder(): Holder;
  stop(): void;
}

/** Nothing outside Node. Bun and Deno have the module, and never call its hooks. */
export function asyncHooks(): Hooks | undefined {
  return 'Bun' in globalThis || 'Deno' in globalThis ? undefined : nodeModule('node:async_hooks');
}

/** Actors are followed until the undo. `listener` hears of each async resource that one makes. */
export function followHosts(listener: Listener = (): void => {}): () => void {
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
      if (!actor) return;
      resource[ACTOR] = actor;
      if (type === 'TickObject') return;
      if (type !== 'PROMISE') actor.started?.(type, resource);
      for (const listener of state.listeners) listener(type, resource, id, actor);
    },
  });
  const state: Following = { listeners: [], holder, stop: () => hook?.disable() };
  hook?.enable();
  return state;
}

/** For the rest of this task. Without hooks, that is how its promises keep their actor. */
export function runRestOfTaskOn(actor: Actor | undefined): void {
  const holder = holderNow();
  if (holder) holder[ACTOR] = actor;
}
