// What a browser does around a request: https://fetch.spec.whatwg.org/#http-fetch
import { nodeBuffer } from '../clients/node/frames.js';
import { toPairs } from '../clients/node/http-head.js';
import {
  toHttpAddress,
  toHttpRequest,
  type HttpRequest,
  type StreamedExchange,
} from '../patches/router.js';
import { toRequestBody, type RequestBody } from './request-body.js';
import { requestFrom } from './request-bridge.js';
import { hostOf, mergeHeaders, type Site } from './site.js';

type Response = import('node:http').IncomingMessage;

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 20;

/** Sends a request of `fetch` or XHR to the user's server, and streams the response back. */
export function sendAsBrowser(site: Site, head: HttpRequest, exchange: StreamedExchange): void {
  const { address, method, url } = head;
  const { installation } = site;
  const body = toRequestBody(exchange.payload, installation.global);
  const isRead = method === 'GET' || method === 'HEAD';
  const wants = {
    origin: !isRead || !url.startsWith(`${site.pageOrigin}/`),
    cookies: exchange.cookies,
  };
  const headers = mergeHeaders(
    { host: hostOf(address), accept: '*/*', ...(body?.type && { 'content-type': body.type }) },
    site.browserHeaders(address, wants),
    head.headers,
    body?.length === undefined ? {} : { 'content-length': `${body.length}` },
    site.added,
  );
  const path = address.pathname + address.search;
  const request = requestFrom(site, { address, options: { method, path, headers }, headers: [] });
  const fail = (): void => exchange.fail();
  exchange.onAbort = (): void => void request.destroy();
  request.on('error', fail).on('response', (response) => {
    if (exchange.cookies) site.jar.store(address, response.headers['set-cookie'] ?? []);
    const isRedirect = REDIRECTS.includes(response.statusCode!) && !!response.headers.location;
    if (isRedirect && exchange.redirect !== 'manual') {
      return follow(site, head, exchange, body, response.resume());
    }
    const { statusCode: status = 200, statusMessage: statusText = '', rawHeaders } = response;
    const guarded =
      <Given>(act: (given: Given) => void) =>
      (given: Given): void => {
        try {
          if (installation.active) act(given);
        } catch (error) {
          installation.report(error);
        }
      };
    guarded(() => exchange.begin({ url, status, statusText, headers: toPairs(rawHeaders) }))(null);
    response
      .on(
        'data',
        guarded((bytes: Buffer) => exchange.write(bytes)),
      )
      .on(
        'end',
        guarded(() => exchange.end()),
      )
      .on('error', guarded(fail));
  });

  if (!body) return void request.end();
  (async (): Promise<void> => {
    for await (const chunk of body.read()) request.write(nodeBuffer().Buffer.from(chunk));
    request.end();
  })().catch((error) => request.destroy(error));
}

function follow(
  { installation }: Site,
  head: HttpRequest,
  exchange: StreamedExchange,
  body: RequestBody | undefined,
  { statusCode, headers }: Response,
): void {
  const { method, url } = head;
  const address =
    URL.canParse?.(headers.location!, url) === false
      ? undefined
      : toHttpAddress(new URL(headers.location!, url).href);
  const becomesGet =
    statusCode === 303 ? method !== 'HEAD' : statusCode! < 303 && method === 'POST';
  const isStuck = !becomesGet && body && body.length === undefined;
  if (
    !address ||
    isStuck ||
    exchange.redirect === 'error' ||
    ++exchange.redirects > MAX_REDIRECTS
  ) {
    return exchange.fail();
  }
  const kept = Object.entries(head.headers).filter(
    ([name]) =>
      !(becomesGet && name.startsWith('content-')) &&
      !(address.origin !== head.address.origin && name === 'authorization'),
  );
  if (becomesGet) exchange.payload = undefined;
  const next = toHttpRequest(becomesGet ? 'GET' : method, address, kept, 'browser');
  const handle = installation.routeHttp(next)?.streamed;
  // Nothing is dialled, so one that leaves the served applications is a network error.
  if (handle) handle(exchange);
  else exchange.fail();
}
