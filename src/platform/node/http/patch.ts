// platform/node/http/ catches the requests of Node's `http` and `https`. A request that the router takes is
// still Node's own `ClientRequest`, on a socket in memory.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { intercept } from '../../patch.js';
import { dialForReal, isDiallingForReal } from '../net/real-dial.js';
import { activeRouter, type NodeCall } from '../router.js';
import { readCall, readRequest } from './arguments.js';
import { fakeUpgrade, isUpgrade, offeredProtocols } from './upgrade.js';

type ClientRequest = import('node:http').ClientRequest;
type AddRequest = (request: ClientRequest, options: NodeCall['options']) => void;
type RequestFunction = (...args: unknown[]) => unknown;

/** Whether this is Node, and new enough to reach its modules with no import. */
export function hasNodeHttp(): boolean {
  return nodeModule('node:http') !== undefined;
}

/** Patches Node's `http` and `https`. Outside Node this does nothing. */
export function patchNodeHttp(): Undo {
  if (!hasNodeHttp()) return () => {};
  return combineUndos([
    patchFunction('http', 'request'),
    patchFunction('http', 'get'),
    patchFunction('https', 'request'),
    patchFunction('https', 'get'),
    patchAgents(),
  ]);
}

function patchFunction(scheme: 'http' | 'https', name: 'request' | 'get'): Undo {
  const module = nodeModule<object>(`node:${scheme}`)!;
  return intercept<RequestFunction>(module, name, 'route', (original, self, args) => {
    const request = offerToRouter(() => readCall(scheme, args));
    if (!request) return dialForReal(() => Reflect.apply(original, self, args));
    return name === 'get' ? request.end() : request;
  });
}

/** A named import of `request`, or another copy of it, misses that patch, and still comes to an agent. */
function patchAgents(): Undo {
  const { Agent } = nodeModule<typeof import('node:http')>('node:http')!;
  return intercept<AddRequest>(Agent.prototype, 'addRequest', 'route', (original, self, args) => {
    if (!isDiallingForReal() && offerToRouter(() => readRequest(args[0], args[1]))) return;
    dialForReal(() => Reflect.apply(original, self, args));
  });
}

/** Returns the request in memory, or nothing if the call is to stay real. */
function offerToRouter(readArguments: () => NodeCall | undefined): ClientRequest | undefined {
  const router = activeRouter();
  const call = router && readArguments();
  if (!router || !call) return undefined;
  const { address, headers } = call;
  if (!isUpgrade(headers)) return router.takeRequest?.(call);
  const protocols = offeredProtocols(headers);
  return router.takesUpgrade({ address, protocols }) ? fakeUpgrade(router, call) : undefined;
}
