// What a browser does around a request: https://fetch.spec.whatwg.org/#http-fetch
import { nodeModule } from '../../base/node-module.js';
import { toHttpAddress } from '../../network/address.js';
import { currentHost } from '../../network/current-host.js';
import { toHttpRequest, type HttpCall, type HttpRequest } from '../../platform/http/request.js';
import { toPairs } from '../../platform/node/client/http-head.js';
import { routeHttp } from '../http-routes.js';
import {
  addProxyHeaders,
  Caller,
  hostHeaderFor,
  mergeHeaders,
  type Headers,
} from './client-headers.js';
import { isStreamed, toRequestBody, writeBody, type RequestBody } from './request-body.js';
import { requestFrom } from './request-bridge.js';
import type { Site } from './site.js';

type Response = import('node:http').IncomingMessage;
type Readable = import('node:stream').Readable;

const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const SEE_OTHER = 303;
const MAX_REDIRECTS = 20;

/** One request of `fetch` or XHR to the user's server. A redirect leads to another. */
export class BrowserRequest {
  readonly #site: Site;
  readonly #head: HttpRequest;
  readonly #call: HttpCall;
  readonly #caller: Caller;
  readonly #body: RequestBody | undefined;

  constructor(site: Site, head: HttpRequest, call: HttpCall) {
    this.#site = site;
    this.#head = head;
    this.#call = call;
    this.#caller = new Caller(site.installation, currentHost());
    this.#body = toRequestBody(call.payload, site.installation.global);
  }

  /** Sends the request, and streams the response back to the call. */
  send(): void {
    const { address, method } = this.#head;
    const call = this.#call;
    const options = { method, path: address.pathname + address.search, headers: this.#headers() };
    const request = requestFrom(this.#site, { address, options, headers: [] });
    // Node has put the method in capitals, which a browser does only with the usual ones.
    request.method = method;

    call.onAbort = (): void => {
      request.destroy();
    };
    request.on(
      'error',
      this.#guard((cause) => call.fail(cause)),
    );
    request.on(
      'response',
      this.#guard((response: Response) => this.#receive(response)),
    );
    if (!this.#body) {
      request.end();
      return;
    }
    const onSent = this.#guard((length: number) => call.uploaded?.(length));
    writeBody(request, this.#body, onSent).catch((error) => request.destroy(error));
  }

  #headers(): Headers {
    const { address, method, url, headers } = this.#head;
    const { encodings, cookies } = this.#call;
    const caller = this.#caller;
    const isRead = method === 'GET' || method === 'HEAD';
    const host = hostHeaderFor(address);
    const defaults: Headers = { host, accept: '*/*' };
    if (encodings) defaults['accept-encoding'] = encodings;
    if (this.#body?.type) defaults['content-type'] = this.#body.type;
    const merged = mergeHeaders(
      defaults,
      caller.defaultHeaders(address, { origin: !isRead || !caller.isOwnOrigin(url), cookies }),
      caller.allowedHeaders(headers),
      // Not even Node's `fetch` lets its caller choose this one.
      { host },
    );
    return addProxyHeaders(merged, this.#site.extraHeaders);
  }

  #receive(response: Response): void {
    const { statusCode: status = 200, statusMessage: statusText = '', rawHeaders } = response;
    const { address, url } = this.#head;
    const call = this.#call;
    const { isPage, jar } = this.#caller;
    if (call.cookies) jar.store(address, response.headers['set-cookie'] ?? []);

    if (REDIRECT_STATUSES.includes(status)) {
      const { location } = response.headers;
      if (location && call.redirect !== 'manual') {
        response.resume();
        return this.#follow(status, location);
      }
      if (isPage && call.redirect === 'manual' && call.endAsOpaqueRedirect) {
        response.resume();
        return call.endAsOpaqueRedirect(url);
      }
    }
    this.#streamBody(response);
    const headers = toPairs(rawHeaders).filter(
      ([name]) => !isPage || !/^set-cookie2?$/i.test(name),
    );
    call.begin({ url, status, statusText, headers });
  }

  #streamBody(response: Response): void {
    const call = this.#call;
    const content = this.#head.method === 'HEAD' ? response : decode(response);
    const onData = (bytes: Buffer): void => {
      const wantsMore = call.write(bytes);
      if (!wantsMore) return;
      content.pause();
      void wantsMore.then(() => content.resume());
    };
    content.on('data', this.#guard(onData));
    content.on(
      'end',
      this.#guard(() => call.end()),
    );
    content.on(
      'error',
      this.#guard((cause) => call.fail(cause)),
    );
  }

  /** https://fetch.spec.whatwg.org/#http-redirect-fetch */
  #follow(status: number, location: string): void {
    const { method, url, headers } = this.#head;
    const call = this.#call;
    const { URL } = nodeModule<typeof import('node:url')>('node:url')!;
    const address = URL.canParse(location, url) && toHttpAddress(new URL(location, url).href);
    const needsStreamAgain = status !== SEE_OTHER && this.#body && isStreamed(this.#body);
    if (!address || needsStreamAgain || call.redirect === 'error') return call.fail();
    call.redirects++;
    if (call.redirects > MAX_REDIRECTS) return call.fail();

    const becomesGet =
      status === SEE_OTHER ? method !== 'HEAD' : status < SEE_OTHER && method === 'POST';
    const leavesOrigin = address.origin !== this.#head.address.origin;
    const kept = Object.entries(headers).filter(([name]) => {
      if (name.startsWith('content-')) return !becomesGet;
      return !leavesOrigin || (name !== 'authorization' && name !== 'cookie');
    });
    if (becomesGet) call.payload = undefined;
    const next = toHttpRequest(becomesGet ? 'GET' : method, address, kept, 'browser');
    const handler = routeHttp(next, this.#site.installation);
    // Nothing is dialled, so a redirect that leaves the served applications is a network error.
    if (handler) handler.take(call, next);
    else call.fail();
  }

  /** Makes a listener that does nothing after `uninstall()`, and whose errors fail the test. */
  #guard<Given>(listener: (given: Given) => unknown): (given: Given) => void {
    const { installation } = this.#site;
    return (given) => {
      try {
        if (installation.isActive) listener(given);
      } catch (error) {
        installation.report(error);
      }
    };
  }
}

/** https://fetch.spec.whatwg.org/#handle-content-codings */
function decode(response: Response): Readable {
  const codings = response.headers['content-encoding']?.toLowerCase().split(/\s*,\s*/) ?? [];
  if (!codings.every((coding) => /^((x-)?gzip|deflate|br)$/.test(coding))) return response;
  const zlib = nodeModule<typeof import('node:zlib')>('node:zlib')!;
  const { Z_SYNC_FLUSH, BROTLI_OPERATION_FLUSH } = zlib.constants;
  return codings.reduceRight((source: Readable, coding) => {
    // Like a browser's, these decoders accept a body that lacks its last bytes.
    const decoder =
      coding === 'br'
        ? zlib.createBrotliDecompress({ finishFlush: BROTLI_OPERATION_FLUSH })
        : zlib.createUnzip({ finishFlush: Z_SYNC_FLUSH });
    return source.on('error', (error) => decoder.destroy(error)).pipe(decoder);
  }, response);
}
