import type { Global } from '../base/global.js';
import { patchFetch } from './fetch/patch.js';
import { patchNodeHttp } from '../patches/node-http/patch.js';
import { activeRouter, type RouteHttp } from '../patches/router.js';
import { patchXhr } from './xhr/patch.js';

/** Sends the HTTP requests of a global and of Node past the installation's routes. Returns the undo. */
export function patchHttp(global: Global): () => void {
  const route: RouteHttp = (request) => activeRouter()?.routeHttp(request);
  const undos = [patchNodeHttp(), patchXhr(global, route), patchFetch(global, route)];
  return () => undos.forEach((undo) => undo());
}
