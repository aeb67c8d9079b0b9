// The headers that a browser, or Node's `fetch` and `WebSocket`, add to a request by themselves.
import type { Global } from '../../base/global.js';
import type { Installation } from '../../installation/installation.js';
import type { Address } from '../../network/address.js';
import type { CookieJar } from '../../network/cookie-jar.js';
import { isOnDevice } from '../../network/device.js';
import type { Host } from '../../network/host.js';

export type Headers = Record<string, string>;

/** https://fetch.spec.whatwg.org/#forbidden-request-header. Chromium also keeps its own `User-Agent`. */
const FORBIDDEN_IN_PAGE =
  /^(sec-.*|proxy-.*|accept-(charset|encoding)|access-control-request-(headers|method)|connection|content-length|cookie2?|date|dnt|expect|host|keep-alive|origin|referer|set-cookie|te|trailer|transfer-encoding|upgrade|user-agent|via)$/i;

/** Whoever makes a request with `fetch`, XHR or the global `WebSocket`. */
export class Caller {
  readonly jar: CookieJar;
  /** Set if the caller is a page's script. A server's code runs on Node, whatever the global is. */
  readonly #page: Global | undefined;
  readonly #origin: string | undefined;

  constructor({ network, global }: Installation, host: Host | undefined) {
    this.jar = network.deviceOf({ host }).cookies;
    this.#page = global.document && isOnDevice(host) ? global : undefined;
    const origin = isOnDevice(host) ? global.location?.origin : undefined;
    this.#origin = origin?.startsWith('http') ? origin : undefined;
  }

  get isPage(): boolean {
    return this.#page !== undefined;
  }

  isOwnOrigin(url: string): boolean {
    return url.startsWith(`${this.#origin}/`);
  }

  /** The headers that the platform adds. One of the caller's own replaces that of the same name. */
  defaultHeaders(address: Address, wants: { origin: boolean; cookies: boolean }): Headers {
    const headers: Headers = { 'user-agent': this.#page?.navigator?.userAgent ?? 'node' };
    if (wants.origin && this.#origin) headers.origin = this.#origin;
    const cookie = wants.cookies && this.jar.headerFor(address);
    if (cookie) headers.cookie = cookie;
    return headers;
  }

  /** Leaves out the headers that a page may not set. */
  allowedHeaders(given: Headers): Headers {
    if (!this.isPage) return given;
    const allowed = Object.entries(given).filter(([name]) => !FORBIDDEN_IN_PAGE.test(name));
    return Object.fromEntries(allowed);
  }
}

/** Merges headers, and puts their names in lower case. A later value replaces an earlier one. */
export function mergeHeaders(...layers: Headers[]): Headers {
  const merged: Headers = Object.create(null);
  for (const layer of layers) {
    for (const [name, value] of Object.entries(layer)) merged[name.toLowerCase()] = value;
  }
  return merged;
}

/** Adds the option `headers` as a proxy would: its cookies join the client's, and the rest replace. */
export function addProxyHeaders(headers: Headers, added: Headers): Headers {
  const merged = mergeHeaders(headers, added);
  const addedCookie = mergeHeaders(added).cookie;
  if (headers.cookie && addedCookie) merged.cookie = `${headers.cookie}; ${addedCookie}`;
  return merged;
}

export function hostHeaderFor({ origin }: Address): string {
  return origin.replace(/^\w+:\/\//, '');
}
