// servers/ holds whoever can play the server: a script, a protocol's server, a recording, or the user's
// own. This file routes HTTP requests to those of them that speak HTTP.
import { combineUndos } from '../base/disposer.js';
import type { Global } from '../base/global.js';
import { writeShared } from '../base/shared.js';
import { currentInstallation } from '../installation/current.js';
import type { Installation } from '../installation/installation.js';
import { patchFetch } from '../platform/http/fetch/patch.js';
import { requestInMemory } from '../platform/http/node/node-call.js';
import {
  toHttpRequest,
  type HttpHandler,
  type HttpRequest,
  type HttpRoute,
} from '../platform/http/request.js';
import { patchXhr } from '../platform/http/xhr/patch.js';
import { patchNodeHttp } from '../platform/node/http/patch.js';
import type { NodeCall, TakeRequest } from '../platform/node/router.js';
import type { ScriptedServer } from './scripted/scripted-server.js';

type Routes = WeakMap<Installation, HttpRoute[]>;

/** Newest first. Copies of the package share the routes, since they share the patches. */
const allRoutes = (): Routes => (writeShared<{ routes: Routes }>().routes ??= new WeakMap());

/** Offers a server the requests of XHR, `fetch` and Node's `http`, until it stops. */
export function serveHttp(server: ScriptedServer, route: HttpRoute): void {
  const { installation } = server;
  const routes = allRoutes().get(installation) ?? [];
  allRoutes().set(installation, routes);
  routes.unshift(route);
  server.atStop(installation.hold(patchHttp));
  server.atStop(() => routes.splice(routes.indexOf(route), 1));
  installation.nodeRequestHandler = takeNodeRequest;

  const { servedUrls } = installation.setup;
  if (!servedUrls) return;
  // Several servers may share a pattern, and differ by an option such as `path`.
  servedUrls.httpRoutes.set(`${routes.length} ${server.matcher.description}`, route);
  servedUrls.nodeRequestHandler = takeNodeRequest;
}

function takeNodeRequest(call: NodeCall): ReturnType<TakeRequest> {
  const { options, address, headers } = call;
  const request = toHttpRequest(options.method ?? 'GET', address, headers, 'node');
  const handler = routeHttp(request);
  if (!handler) return undefined;
  const installation = currentInstallation()!;
  return handler.takeNodeCall?.(call) ?? requestInMemory(installation, call, request, handler);
}

/** The server that takes this request, if one does. */
export function routeHttp(
  request: HttpRequest,
  installation = currentInstallation(),
): HttpHandler | undefined {
  if (!installation) return undefined;
  for (const route of allRoutes().get(installation) ?? []) {
    const handler = route(request);
    if (handler) return handler;
  }
  if (installation.setup.servedUrls?.wouldTake(request)) return absentServer(installation);
  installation.hints.realRequest({ url: request.url, upgrade: false, client: 'http' });
  return undefined;
}

/** Stands in for a server that has gone, or has not started yet. The client gets a network error. */
function absentServer({ network }: Installation): HttpHandler {
  return {
    take(call): void {
      network.scheduler.post(() => call.fail());
    },
  };
}

function patchHttp(global: Global): () => void {
  return combineUndos([
    patchNodeHttp(),
    patchXhr(global, routeHttp),
    patchFetch(global, routeHttp),
  ]);
}
