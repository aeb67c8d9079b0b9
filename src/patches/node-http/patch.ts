import { nodeModule } from '../../base/node-module.js';
import { patchMember } from '../member.js';
import { passingOn } from '../node-net/passing-on.js';
import { activeRouter, toHttpRequest } from '../router.js';
import { readCall } from './arguments.js';
import { fakeExchange } from './exchange.js';
import { fakeUpgrade, isUpgrade, offeredProtocols } from './upgrade.js';

type RequestFunction = (...args: unknown[]) => unknown;

/** Whether this is Node, and new enough to reach its modules with no import. */
export function hasNodeHttp(): boolean {
  return nodeModule('node:http') !== undefined;
}

/** Patches `request` and `get` of `http` and `https`, where there are such. Returns the undo. */
export function patchNodeHttp(): () => void {
  if (!hasNodeHttp()) return () => {};
  const http = nodeModule<{ request: unknown }>('node:http')!;
  let synced = http.request;
  // It is slow, and needless where another holder has the same patch in place.
  function syncNamedImports(): void {
    if (synced === http.request) return;
    synced = http.request;
    nodeModule<typeof import('node:module')>('node:module')!.syncBuiltinESMExports();
  }
  const undos = (['http', 'https'] as const).flatMap((scheme) =>
    ['request', 'get'].map((name) =>
      patchMember<RequestFunction>(nodeModule(`node:${scheme}`)!, name, (original, self, args) => {
        const request = take(scheme, args);
        if (!request) return passingOn(() => Reflect.apply(original, self, args));
        return name === 'get' ? request.end() : request;
      }),
    ),
  );
  syncNamedImports();
  return () => {
    for (const undo of undos) undo();
    syncNamedImports();
  };
}

function take(scheme: string, args: unknown[]): import('node:http').ClientRequest | undefined {
  const router = activeRouter();
  const call = router && readCall(scheme, args);
  if (!router || !call) return undefined;
  const { address, options, headers } = call;

  if (isUpgrade(headers)) {
    const protocols = offeredProtocols(headers);
    return router.takesUpgrade({ address, protocols }) ? fakeUpgrade(router, call) : undefined;
  }
  const handle = router.routeHttp(toHttpRequest(options.method ?? 'GET', address, headers, 'node'));
  return handle && (handle.request?.(call) ?? fakeExchange(router, call, handle));
}
