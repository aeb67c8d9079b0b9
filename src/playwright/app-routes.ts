// A page's `fetch` and XHR, on their way to a real server in the test's process.
import { toHttpAddress } from '../network/address.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import { BufferedCall } from '../platform/http/buffered-call.js';
import { toHttpRequest } from '../platform/http/request.js';
import { joinHeaders } from '../platform/node/client/http-head.js';
import { routeHttp } from '../servers/http-routes.js';
import type { Surroundings } from './context-network.js';
import type { BrowserContext, Route } from '@playwright/test';

/** A context that has closed needs no answer. */
const ignore = (): void => {};

/** Through a route, so that the browser itself keeps the cookies. */
export async function routeToApp(
  context: BrowserContext,
  matcher: UrlMatcher,
  surroundings: Surroundings,
): Promise<void> {
  const isServed = ({ href }: URL): boolean => {
    const address = toHttpAddress(href);
    return !!address && matcher.test(address);
  };
  await context
    .route(isServed, (route) =>
      (surroundings.isOffline ? route.fallback() : answer(route)).catch(ignore),
    )
    .catch(ignore);
}

async function answer(route: Route): Promise<void> {
  const request = route.request();
  // Documents and scripts still come from the site.
  if (!/^(fetch|xhr)$/.test(request.resourceType())) return route.fallback();
  const headers = Object.entries(await request.allHeaders()).filter(
    ([name]) => !/^(:|accept-encoding$|connection$)/.test(name),
  );
  const head = toHttpRequest(request.method(), toHttpAddress(request.url())!, headers, 'browser');
  const handler = routeHttp(head);
  if (!handler) return route.fallback();
  const call = new BufferedCall(request.postDataBuffer(), {
    respond({ status, headers: pairs }, body): void {
      // The body has been put together and decoded, so these would be wrong for it.
      const kept = pairs.filter(
        ([name]) => !/^(transfer|content)-encoding$|^content-length$/i.test(name),
      );
      route.fulfill({ status, headers: joinHeaders(kept), body: Buffer.from(body) }).catch(ignore);
    },
    fail(): void {
      route.abort().catch(ignore);
    },
  });
  handler.take(call, head);
}
