// An HTTP request, as the patches of XHR, fetch and Node's http hand it to a server.
import type { Address } from '../../network/address.js';
import type { NodeCall } from '../node/router.js';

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

/** A request that has been taken. After one answer, or the client's abort, others do nothing. */
export interface HttpExchange {
  readonly body: string;
  /** Whether the client still waits. */
  readonly pending: boolean;
  respond(status: number, body: string, contentType?: string): void;
  /** Sends a part of a 200 response, and leaves it open. Only in Node. */
  stream?(chunk: string, contentType: string): void;
  /** A network error. */
  fail(cause?: unknown): void;
  /** Set by whoever holds it, to hear that the client has given up. */
  onAbort?: () => void;
  /** Makes the real request after all. */
  passOn?(): void;
}

export interface ResponseHead {
  /** After any redirects. */
  readonly url: string;
  readonly status: number;
  readonly statusText: string;
  readonly headers: [name: string, value: string][];
}

/** A request of `fetch` or XHR with any body, whose response has headers and may come in parts. */
export interface StreamedExchange extends Pick<HttpExchange, 'fail' | 'onAbort'> {
  /** The body, as the application gave it. */
  payload: unknown;
  /** Whether cookies are sent with it, and kept from its response. */
  readonly cookies: boolean;
  readonly redirect: RequestRedirect;
  /** How many have been followed. */
  redirects: number;
  /** The encodings that it asks for. */
  readonly encodings?: string;
  /** The body has gone. */
  uploaded?(length: number): void;
  begin(head: ResponseHead): void;
  /** If it has enough for now, returns when it wants more. */
  write(bytes: Uint8Array): Promise<void> | void;
  end(): void;
}

/** It runs inside the application's call, so it answers in a later step. */
export interface HttpHandler {
  (exchange: HttpExchange): void;
  /** Of a server that speaks all of HTTP, in place of the call above. */
  streamed?(exchange: StreamedExchange, head: HttpRequest): void;
  request?(call: NodeCall): import('node:http').ClientRequest;
}

export type RouteHttp = (request: HttpRequest) => HttpHandler | undefined;

export const TEXT_PLAIN = 'text/plain; charset=UTF-8';

export function toHttpRequest(
  method: string,
  address: Address,
  headers: Iterable<[string, unknown]>,
  via: HttpRequest['via'],
): HttpRequest {
  const named: Record<string, string> = {};
  for (const [name, value] of headers) named[name.toLowerCase()] = String(value);
  const url = `http${address.href.slice(2)}`;
  const isNormalised = via === 'node' || /^(delete|get|head|options|post|put)$/i.test(method);
  return {
    method: isNormalised ? method.toUpperCase() : method,
    url,
    address,
    headers: named,
    via,
  };
}
