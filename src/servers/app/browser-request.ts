// What a browser does around a request: https://fetch.spec.whatwg.org/#http-fetch
import { isBytes } from '../../base/bytes.js';
import { nodeModule } from '../../base/node-module.js';
import { isThenable, whenReady } from '../../base/thenable.js';
import { toHttpAddress } from '../../network/address.js';
import { toHttpRequest, type HttpCall, type HttpRequest } from '../../platform/http/request.js';
import { nodeBuffer } from '../../platform/node/client/frames.js';
import { toPairs } from '../../platform/node/client/http-head.js';
import { routeHttp } from '../http-routes.js';
import { toRequestBody, type RequestBody } from './request-body.js';
import { requestFrom } from './request-bridge.js';
import { hostOf, mergeHeaders, type Site } from './site.js';

type ClientRequest = import('node:http').ClientRequest;
type Response = import('node:http').IncomingMessage;
type Readable = import('node:stream').Readable;

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 20;

/** Sends a request of `fetch` or XHR to the user's server, and streams the response back. */
export function sendAsBrowser(site: Site, head: HttpRequest, call: HttpCall): void {
  const { address, method, url } = head;
  const { installation } = site;
  const body = toRequestBody(call.payload, installation.global);
  const isRead = method === 'GET' || method === 'HEAD';
  const wants = {
    origin: !isRead || !url.startsWith(`${site.pageOrigin}/`),
    cookies: call.cookies,
  };
  const headers = mergeHeaders(
    { host: hostOf(address), accept: '*/*' },
    call.encodings ? { 'accept-encoding': call.encodings } : undefined,
    body?.type ? { 'content-type': body.type } : undefined,
    site.browserHeaders(address, wants),
    head.headers,
    site.added,
  );
  const path = address.pathname + address.search;
  const request = requestFrom(site, { address, options: { method, path, headers }, headers: [] });
  // Node has put it in capitals, which a browser does only with the usual ones.
  request.method = method;

  function guarded<Given>(act: (given: Given) => unknown): (given: Given) => void {
    return (given) => {
      try {
        if (installation.isActive) act(given);
      } catch (error) {
        installation.report(error);
      }
    };
  }
  const fail = guarded((cause) => call.fail(cause));
  call.onAbort = (): void => void request.destroy();
  const onResponse = (response: Response): void => {
    const { statusCode: status = 200, statusMessage: statusText = '', rawHeaders } = response;
    if (call.cookies) site.jar.store(address, response.headers['set-cookie'] ?? []);
    if (REDIRECTS.includes(status) && response.headers.location && call.redirect !== 'manual') {
      return follow(site, head, call, body, response.resume());
    }
    const content = method === 'HEAD' ? response : decoded(response);
    const onData = (bytes: Buffer): void => {
      const wanted = call.write(bytes);
      if (!wanted) return;
      content.pause();
      void wanted.then(() => content.resume());
    };
    content
      .on('data', guarded(onData))
      .on(
        'end',
        guarded(() => call.end()),
      )
      .on('error', fail);
    call.begin({ url, status, statusText, headers: toPairs(rawHeaders) });
  };
  request.on('error', fail).on('response', guarded(onResponse));
  if (!body) return void request.end();
  upload(
    request,
    body,
    guarded((length: number) => call.uploaded?.(length)),
  ).catch((error) => request.destroy(error));
}

const isStream = ({ content }: RequestBody): boolean =>
  !isBytes(content) && !isThenable(content as unknown);

async function upload(
  request: ClientRequest,
  body: RequestBody,
  onSent: (length: number) => void,
): Promise<unknown> {
  const { Buffer } = nodeBuffer();
  if (!isStream(body)) {
    return whenReady(body.content as Uint8Array, (bytes) =>
      request
        .setHeader('content-length', bytes.length)
        .end(Buffer.from(bytes), () => onSent(bytes.length)),
    );
  }
  request.setHeader('transfer-encoding', 'chunked');
  for await (const chunk of body.content as AsyncIterable<Uint8Array>) {
    if (request.destroyed) return undefined;
    if (!request.write(Buffer.from(chunk))) await new Promise((go) => request.once('drain', go));
  }
  return request.end();
}

/** https://fetch.spec.whatwg.org/#handle-content-codings */
function decoded(response: Response): Readable {
  const codings = response.headers['content-encoding']?.toLowerCase().split(/\s*,\s*/) ?? [];
  if (codings.length === 0 || !codings.every((it) => /^((x-)?gzip|deflate|br)$/.test(it))) {
    return response;
  }
  const zlib = nodeModule<typeof import('node:zlib')>('node:zlib')!;
  const { Z_SYNC_FLUSH, BROTLI_OPERATION_FLUSH } = zlib.constants;
  return codings.reduceRight((source: Readable, coding) => {
    // As browsers are, they are lenient with a body that lacks its last bytes.
    const decoder =
      coding === 'br'
        ? zlib.createBrotliDecompress({ finishFlush: BROTLI_OPERATION_FLUSH })
        : zlib.createUnzip({ finishFlush: Z_SYNC_FLUSH });
    return source.on('error', (error) => decoder.destroy(error)).pipe(decoder);
  }, response);
}

function follow(
  { installation }: Site,
  head: HttpRequest,
  call: HttpCall,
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
  const isStuck = statusCode !== 303 && body && isStream(body);
  if (!address || isStuck || call.redirect === 'error' || ++call.redirects > MAX_REDIRECTS) {
    return call.fail();
  }
  const kept = Object.entries(head.headers).filter(
    ([name]) =>
      !(becomesGet && name.startsWith('content-')) &&
      !(address.origin !== head.address.origin && /^(authorization|cookie)$/.test(name)),
  );
  if (becomesGet) call.payload = undefined;
  const next = toHttpRequest(becomesGet ? 'GET' : method, address, kept, 'browser');
  const handler = routeHttp(next, installation);
  // Nothing is dialled, so one that leaves the served applications is a network error.
  if (handler) handler.take(call, next);
  else call.fail();
}
