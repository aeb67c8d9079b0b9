// A page's `fetch` and XHR, on their way to a real server in the test's process.
import { toHttpRequest } from '../platform/http/request.js';
import { routeHttp } from '../servers/http-routes.js';
import { joinHeaders } from '../platform/node/client/http-head.js';
import { bufferedExchange } from '../platform/http/buffered-call.js';
import { toHttpAddress } from '../network/address.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import type { Surroundings } from './surroundings.js';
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
  const handle = routeHttp(head)?.streamed;
  if (!handle) return route.fallback();
  handle(
    bufferedExchange(
      request.postDataBuffer(),
      ({ status, headers: pairs }, body) => {
        const whole = pairs.filter(
          ([name]) => !/^(transfer|content)-encoding$|^content-length$/i.test(name),
        );
        route
          .fulfill({ status, headers: joinHeaders(whole), body: Buffer.from(body) })
          .catch(ignore);
      },
      () => void route.abort().catch(ignore),
    ),
    head,
  );
}
