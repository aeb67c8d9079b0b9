// In Node, the current host follows code through timers, promises and callbacks, by one async hook.
// AsyncLocalStorage would be a second hook, and does not tell what the code has started.
import { combineUndos, type Undo } from '../../base/disposer.js';
import { nodeModule } from '../../base/node-module.js';
import { writeShared } from '../../base/shared.js';
import {
  currentHost,
  HOST,
  type HostFollowing,
  type TaskContext,
} from '../../network/current-host.js';
import type { Host } from '../../network/host.js';

/** Hears of an async resource that a host's code has made. `type` is Node's name for its kind. */
export type ResourceListener = (type: string, resource: object, id: number, host: Host) => void;

interface Following extends HostFollowing {
  /** Each with the number of those who have asked for it. */
  readonly listeners: Map<ResourceListener, number>;
  stop(): void;
}

/** Nothing outside Node. Bun and Deno have the module, and never call its hooks. */
export function asyncHooks(): typeof import('node:async_hooks') | undefined {
  return 'Bun' in globalThis || 'Deno' in globalThis ? undefined : nodeModule('node:async_hooks');
}

const ignoreResources: ResourceListener = () => {};

/** Hosts are followed until each caller has undone this. */
export function followHosts(listener = ignoreResources): Undo {
  const shared = writeShared<{ hosts: Following }>();
  const following = (shared.hosts ??= startFollowing());
  const { listeners } = following;
  listeners.set(listener, (listeners.get(listener) ?? 0) + 1);

  const release = (): void => {
    const remaining = listeners.get(listener)! - 1;
    if (remaining > 0) listeners.set(listener, remaining);
    else listeners.delete(listener);
    if (listeners.size > 0) return;
    following.stop();
    shared.hosts = undefined;
  };
  // A disposer runs it only once, however often it is called.
  return combineUndos([release]);
}

function startFollowing(): Following {
  const hooks = asyncHooks();
  const listeners = new Map<ResourceListener, number>();
  const onlyContext: TaskContext = {};
  const currentContext = hooks?.executionAsyncResource ?? ((): TaskContext => onlyContext);

  const hook = hooks?.createHook({
    init(id, type, _, resource: TaskContext): void {
      const host = currentHost();
      if (!host) return;
      resource[HOST] = host;
      if (type === 'TickObject') return;
      if (type !== 'PROMISE') host.hasStartedWork = true;
      for (const listener of listeners.keys()) listener(type, resource, id, host);
    },
  });
  hook?.enable();
  return { listeners, currentContext, stop: () => hook?.disable() };
}
