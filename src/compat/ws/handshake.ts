import { Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { unescape } from 'node:querystring';
import { checkProtocols } from '../../platform/websocket/socket/arguments.js';
import { toAddress } from '../../network/address.js';
import type { Request } from '../../network/connection/ports.js';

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

  const headers: Record<string, string> = {};
  const { username, password } = new URL(address.href);
  const auth = username || password ? `${unescape(username)}:${unescape(password)}` : options.auth;
  const isAuthorized = Object.keys(options.headers ?? {}).some((name) =>
    /^authorization$/i.test(name),
  );
  if (auth && !isAuthorized) {
    headers.Authorization = `Basic ${Buffer.from(auth).toString('base64')}`;
  }
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    validateHeaderName(name);
    if (value === undefined) continue;
    headers[name] = [value].flat().join(', ');
    validateHeaderValue(name, headers[name]);
  }
  if (options.origin) headers.Origin = options.origin;
  return { address, protocols: offered as string[], headers };
}

/** As much of an `http.ClientRequest` as an answered one has. Ending it tells the socket nothing. */
export function toClientRequest({ address }: Request): EventEmitter {
  const end = (): void => void (request.destroyed = true);
  const request = Object.assign(new EventEmitter(), {
    method: 'GET',
    path: address.pathname + address.search,
    destroyed: false,
    abort: end,
    destroy: end,
  });
  return request;
}
