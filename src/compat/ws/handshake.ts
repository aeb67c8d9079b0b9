import { Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { unescape } from 'node:querystring';
import { checkProtocols } from '../../platform/websocket/socket/arguments.js';
import { toAddress } from '../../network/address.js';
import type { Request } from '../../network/connection/request.js';

/** The options of the `ws` client. Those not named here tune a real network, and are ignored. */
export interface ClientOptions {
  /** Further request headers, visible in `openHandshake().headers`. */
  headers?: Record<string, string | number | readonly string[] | undefined>;
  /** The `Origin` header. */
  origin?: string;
  /** `user:password`, for the `Authorization` header. */
  auth?: string;
  /** The subprotocols, if they are not given as an argument. */
  protocols?: string | string[];
  /** Whether a ping is answered with a pong. Default: true. */
  autoPong?: boolean;
  /** Milliseconds after which an unanswered handshake fails. */
  handshakeTimeout?: number;
  /** The largest message that it takes, in bytes. Default: 100 MiB. */
  maxPayload?: number;
  [ignored: string]: unknown;
}

export function toRequest(url: unknown, protocols: unknown, options: ClientOptions): Request {
  const refuse = (problem: string): Error => new SyntaxError(problem);
  const address = toAddress(String(url), () => undefined, refuse);
  const offered = [protocols ?? options.protocols ?? []].flat();
  checkProtocols(offered, refuse);
  return { address, protocols: offered as string[], headers: toHeaders(address.href, options) };
}

/** The request's headers. Credentials in the URL override the option `auth`, and a header overrides both. */
function toHeaders(href: string, options: ClientOptions): Record<string, string> {
  const headers: Record<string, string> = {};
  const { username, password } = new URL(href);
  const auth = username || password ? `${unescape(username)}:${unescape(password)}` : options.auth;
  const hasAuthorizationHeader = Object.keys(options.headers ?? {}).some(
    (name) => name.toLowerCase() === 'authorization',
  );
  if (auth && !hasAuthorizationHeader) {
    headers.Authorization = `Basic ${Buffer.from(auth).toString('base64')}`;
  }
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    validateHeaderName(name);
    if (value === undefined) continue;
    headers[name] = [value].flat().join(', ');
    validateHeaderValue(name, headers[name]);
  }
  if (options.origin) headers.Origin = options.origin;
  return headers;
}

/** Imitates an `http.ClientRequest` that has been answered. Ending it has no effect on the socket. */
export function toClientRequest({ address }: Request): EventEmitter {
  function end(): void {
    request.destroyed = true;
  }
  const request = Object.assign(new EventEmitter(), {
    method: 'GET',
    path: address.pathname + address.search,
    destroyed: false,
    abort: end,
    destroy: end,
  });
  return request;
}
