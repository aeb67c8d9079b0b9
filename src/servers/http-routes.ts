import { combineUndos } from '../base/disposer.js';
import type { Global } from '../base/global.js';
import { writeShared } from '../base/shared.js';
import { currentInstallation } from '../installation/current.js';
import type { Installation } from '../installation/installation.js';
import { patchFetch } from '../platform/http/fetch/patch.js';
import { fakeExchange } from '../platform/http/node/node-call.js';
import {
  toHttpRequest,
  type HttpHandler,
  type HttpRequest,
  type RouteHttp,
} from '../platform/http/request.js';
import { patchXhr } from '../platform/http/xhr/patch.js';
import { patchNodeHttp } from '../platform/node/http/patch.js';
import type { TakeRequest } from '../platform/node/router.js';
import type { ScriptedServer } from './scripted/scripted-server.js';

type Routes = WeakMap<Installation, RouteHttp[]>;

/** Newest first. Shared, as the patches are. */
const allRoutes = (): Routes => (writeShared<{ routes: Routes }>().routes ??= new WeakMap());

/** Offers a server the requests of XHR, `fetch` and Node's `http`, until it stops. */
export function serveHttp(server: ScriptedServer, route: RouteHttp): void {
  const { installation } = server;
  const routes = allRoutes().get(installation) ?? [];
  allRoutes().set(installation, routes);
  routes.unshift(route);
  server.atStop(installation.hold(patchHttp));
  server.atStop(() => routes.splice(routes.indexOf(route), 1));
  installation.takeRequest = (call): ReturnType<TakeRequest> => {
    const { options, address, headers } = call;
    const request = toHttpRequest(options.method ?? 'GET', address, headers, 'node');
    const handle = routeHttp(request, installation);
    return handle && (handle.request?.(call) ?? fakeExchange(installation, call, handle));
  };
}

/** Who takes this request, if anybody does. */
export function routeHttp(
  request: HttpRequest,
  installation = currentInstallation(),
): HttpHandler | undefined {
  if (!installation) return undefined;
  for (const route of allRoutes().get(installation) ?? []) {
    const handle = route(request);
    if (handle) return handle;
  }
  installation.hints.realRequest({ url: request.url, upgrade: false, client: 'http' });
  return undefined;
}

function patchHttp(global: Global): () => void {
  return combineUndos([
    patchNodeHttp(),
    patchXhr(global, routeHttp),
    patchFetch(global, routeHttp),
  ]);
}
