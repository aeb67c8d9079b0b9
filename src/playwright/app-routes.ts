// Takes a page's `fetch` and XHR to a server of `serveApp()`, in the test's process. The requests go
// through one of Playwright's routes, so that the browser itself sends and keeps the cookies.
import type { BrowserContext, Route } from '@playwright/test';
import { currentInstallation } from '../installation/current.js';
import { toHttpAddress } from '../network/address.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import { BufferedCall } from '../platform/http/buffered-call.js';
import { toHttpRequest, type ResponseHead } from '../platform/http/request.js';
import { joinHeaders } from '../platform/node/client/http-head.js';
import { routeHttp } from '../servers/http-routes.js';
import type { ContextNetwork } from './context-network.js';

/** These describe the browser's own connection. HTTP/2 has headers that begin with a colon. */
const DROPPED_REQUEST_HEADER = /^(:|accept-encoding$|connection$)/;
/** These no longer hold, since the page gets the body whole and decoded. */
const DROPPED_RESPONSE_HEADER = /^(transfer-encoding|content-encoding|content-length)$/i;

export function routeToApp(
  context: BrowserContext,
  matcher: UrlMatcher,
  network: ContextNetwork,
): void {
  const isServed = ({ href }: URL): boolean => {
    const address = toHttpAddress(href);
    return address !== undefined && matcher.test(address);
  };
  const handleRoute = (route: Route): Promise<void> =>
    unlessClosed(network.isOffline ? route.fallback() : answer(route));
  void unlessClosed(context.route(isServed, handleRoute));
}

async function answer(route: Route): Promise<void> {
  const request = route.request();
  if (request.resourceType() === 'eventsource') {
    currentInstallation()?.hints.realEventSource(request.url());
  }
  // Documents and scripts still come from the site.
  if (!['fetch', 'xhr'].includes(request.resourceType())) return route.fallback();
  const headers = Object.entries(await request.allHeaders()).filter(
    ([name]) => !DROPPED_REQUEST_HEADER.test(name),
  );
  const head = toHttpRequest(request.method(), toHttpAddress(request.url())!, headers, 'browser');
  const handler = routeHttp(head);
  if (!handler) return route.fallback();

  const call = new BufferedCall(request.postDataBuffer(), {
    respond: (response, body) => unlessClosed(fulfill(route, response, body)),
    fail: () => unlessClosed(route.abort()),
  });
  handler.take(call, head);
}

function fulfill(route: Route, { status, headers }: ResponseHead, body: Uint8Array): Promise<void> {
  const kept = headers.filter(([name]) => !DROPPED_RESPONSE_HEADER.test(name));
  return route.fulfill({ status, headers: joinHeaders(kept), body: Buffer.from(body) });
}

/** Playwright's calls fail once their context has closed, and then nobody needs an answer. */
async function unlessClosed(call: Promise<unknown>): Promise<void> {
  await call.catch(() => {});
}
