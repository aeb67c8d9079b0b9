import { combineUndos } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { intercept } from '../../patch.js';
import { isPassedOn, passingOn } from '../net/passing-on.js';
import { activeRouter, type NodeCall } from '../router.js';
import { readCall, readRequest } from './arguments.js';
import { fakeUpgrade, isUpgrade, offeredProtocols } from './upgrade.js';

type RequestFunction = (...args: unknown[]) => unknown;

/** Whether this is Node, and new enough to reach its modules with no import. */
export function hasNodeHttp(): boolean {
  return nodeModule('node:http') !== undefined;
}

/** Patches Node's `http` and `https`, where there are such. Returns the undo. */
export function patchNodeHttp(): () => void {
  if (!hasNodeHttp()) return () => {};
  const undos = (['http', 'https'] as const).flatMap((scheme) =>
    ['request', 'get'].map((name) =>
      intercept<RequestFunction>(
        nodeModule(`node:${scheme}`)!,
        name,
        'route',
        (original, self, args) => {
          const request = take(() => readCall(scheme, args));
          if (!request) return passingOn(() => Reflect.apply(original, self, args));
          return name === 'get' ? request.end() : request;
        },
      ),
    ),
  );
  // A named import, or another copy of those functions, comes by here.
  const { Agent } = nodeModule<typeof import('node:http')>('node:http')!;
  undos.push(
    intercept<RequestFunction>(Agent.prototype, 'addRequest', 'route', (original, self, args) => {
      const isTaken = !isPassedOn() && take(() => readRequest(...(args as [never, never])));
      if (!isTaken) passingOn(() => Reflect.apply(original, self, args));
    }),
  );
  return combineUndos(undos);
}

function take(read: () => NodeCall | undefined): import('node:http').ClientRequest | undefined {
  const router = activeRouter();
  const call = router && read();
  if (!router || !call) return undefined;
  const { address, headers } = call;
  if (!isUpgrade(headers)) return router.takeRequest?.(call);
  const protocols = offeredProtocols(headers);
  return router.takesUpgrade({ address, protocols }) ? fakeUpgrade(router, call) : undefined;
}
