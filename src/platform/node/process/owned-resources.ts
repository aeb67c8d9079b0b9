// platform/node/process/ makes a `ServerProcess` the owner of what its code starts in Node, so that ending
// the process ends those things too.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { currentHost } from '../../../network/current-host.js';
import { isServerProcess } from '../../../network/server-process.js';
import { intercept } from '../../patch.js';
import { followHosts } from '../follow-hosts.js';
import { ownHandles, ownRealServer } from './owned-handles.js';
import { ownRealTimer } from './owned-timers.js';
import { patchProcessObject } from './process-object.js';

type NetServer = import('node:net').Server;
type Listen = (hostname: string | null, port: number, ipVersion: number) => unknown;

/** Until the undo, each process owns its real timers, its ports and its other handles, and its own exit. */
export function ownResources(): Undo {
  return combineUndos([followHosts(ownRealTimer), ownPorts(), ownHandles(), patchProcessObject()]);
}

function ownPorts(): Undo {
  const { Server } = nodeModule<typeof import('node:net')>('node:net')!;
  // `listen()` takes its port in this method, once it has checked its arguments and looked up its host.
  return intercept<Listen>(Server.prototype, '_listen2', 'own', (original, self, args) => {
    const host = currentHost();
    if (isServerProcess(host)) {
      if (host.hasEnded) return;
      const server = self as NetServer;
      const [hostname, port, ipVersion] = args;
      const outcome = host.ports?.bind(server, { hostname, port, ipVersion });
      if (outcome === 'in use') return failToListen(original, server, args);
      if (outcome !== 'in memory') ownRealServer(host, server);
    }
    Reflect.apply(original, self, args);
  });
}

/** Has Node emit its own EADDRINUSE, by giving the server a handle whose `listen()` returns that code. */
function failToListen(
  listen: Listen,
  server: NetServer,
  [hostname, ...rest]: Parameters<Listen>,
): void {
  const { getSystemErrorMap } = nodeModule<typeof import('node:util')>('node:util')!;
  const [code] = [...getSystemErrorMap()].find(([, [name]]) => name === 'EADDRINUSE')!;
  Object.assign(server, { _handle: { listen: () => code, close: () => 0 } });
  Reflect.apply(listen, server, [hostname ?? '::', ...rest]);
}
