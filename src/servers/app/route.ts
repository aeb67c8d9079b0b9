import { hurryTimers } from '../../platform/http/node/prompt-timers.js';
import type { HttpHandler } from '../../platform/http/request.js';
import type { NodeCall } from '../../platform/node/router.js';
import { BrowserRequest } from './browser-request.js';
import { requestFrom } from './request-bridge.js';
import type { Site } from './site.js';

type ClientRequest = import('node:http').ClientRequest;

/** Sends requests to the user's server, from `fetch` and XHR or from a Node client. */
export function handlerFor(site: Site): HttpHandler {
  return {
    take: (call, request) => new BrowserRequest(site, request, call).send(),
    takeNodeCall: (call) => sendAsNodeClient(site, call),
  };
}

function sendAsNodeClient(site: Site, call: NodeCall): ClientRequest {
  const request = requestFrom(site, withHeadersAsObject(call));
  if (!request.headersSent) addHeaders(request, site.extraHeaders);
  // The client's timer comes behind the steps that wait, as it would on a real port. Otherwise Socket.IO's
  // probe would find a new poll pending, and its upgrade would wait for a timer of the server's.
  hurryTimers(call, request, (run) => site.installation.network.scheduler.post(run));
  return request;
}

/** Node sends a list of headers at once, after which none can be added. */
function withHeadersAsObject(call: NodeCall): NodeCall {
  if (!Array.isArray(call.options.headers)) return call;
  return { ...call, options: { ...call.options, headers: Object.fromEntries(call.headers) } };
}

function addHeaders(request: ClientRequest, added: Record<string, string>): void {
  for (const [name, value] of Object.entries(added)) {
    const ownCookies = /^cookie$/i.test(name) && request.getHeader(name);
    request.setHeader(name, ownCookies ? `${ownCookies}; ${value}` : value);
  }
}
