// platform/http/ catches the application's HTTP requests. The patches of `fetch`, XHR and Node's `http`
// each turn a request into an `HttpCall`, and hand that to the server that the route has named.
import type { Address } from '../../network/address.js';
import type { NodeCall } from '../node/router.js';

/** The method, URL and headers of a request. */
export interface HttpRequest {
  readonly method: string;
  /** In its `http(s)` form. */
  readonly url: string;
  /** The same in its `ws(s)` form, for URL patterns. */
  readonly address: Address;
  /** Names are in lower case. */
  readonly headers: Record<string, string>;
  readonly via: 'browser' | 'node';
}

export interface ResponseHead {
  /** After any redirects. */
  readonly url: string;
  readonly status: number;
  readonly statusText: string;
  readonly headers: [name: string, value: string][];
}

/**
 * The application's end of one request, to which a server streams the response: `begin()`, any number of
 * `write()`, and `end()`. Once the call has ended, failed or been aborted, these do nothing.
 */
export interface HttpCall {
  /** The request's body, as the application gave it. */
  payload: unknown;
  /** Whether the application still waits for the response, or for the rest of it. */
  readonly isPending: boolean;
  /** Whether cookies are sent with it, and kept from its response. */
  readonly cookies: boolean;
  readonly redirect: RequestRedirect;
  /** How many redirects have been followed. */
  redirects: number;
  /** The `Accept-Encoding` that its client would send. */
  readonly encodings?: string;
  /** Set by whoever answers it, to hear that the application has given up. */
  onAbort?: () => void;
  /** The request's body has gone. */
  uploaded?(length: number): void;
  /** `wholeText` is the body to come, if that is known already. `write()` brings it all the same. */
  begin(head: ResponseHead, wholeText?: string): void;
  /** If the application has enough unread bytes, returns a promise for when it wants more. */
  write(bytes: Uint8Array): Promise<void> | void;
  end(): void;
  /** Answers as a browser does when a page has asked not to follow a redirect: with nothing to read. */
  endAsOpaqueRedirect?(url: string): void;
  /** A network error. */
  fail(cause?: unknown): void;
  /** Makes the real request after all. */
  passOn?(): void;
}

/** The server that takes a request. It is called inside the application's own call, so it answers later. */
export interface HttpHandler {
  take(call: HttpCall, request: HttpRequest): void;
  /** Takes a Node client's request in place of `take()`, for a server that wants its bytes as on the wire. */
  takeNodeCall?(call: NodeCall): import('node:http').ClientRequest;
}

/** Finds the server for a request. Nothing leaves the request real. */
export type HttpRoute = (request: HttpRequest) => HttpHandler | undefined;

/** https://fetch.spec.whatwg.org/#concept-method-normalize */
const NORMALISED_METHODS = /^(delete|get|head|options|post|put)$/i;

export function toHttpRequest(
  method: string,
  address: Address,
  headers: Iterable<[string, unknown]>,
  via: HttpRequest['via'],
): HttpRequest {
  const named: Record<string, string> = {};
  for (const [given, value] of headers) {
    const name = given.toLowerCase();
    // A browser joins the values of a header that is set twice.
    const isRepeated = via === 'browser' && Object.hasOwn(named, name);
    named[name] = isRepeated ? `${named[name]}, ${value}` : String(value);
  }
  const isNormalised = via === 'node' || NORMALISED_METHODS.test(method);
  return {
    method: isNormalised ? method.toUpperCase() : method,
    url: `http${address.href.slice(2)}`,
    address,
    headers: named,
    via,
  };
}
