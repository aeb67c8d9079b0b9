// https://github.com/dotnet/aspnetcore/blob/main/src/SignalR/docs/specs/TransportProtocols.md
import { whenReady } from '../../../base/thenable.js';
import type { Address } from '../../../network/address.js';
import type { Connection } from '../../../network/connection/connection.js';
import type { UrlMatcher } from '../../../network/url-pattern.js';
import type { HttpHandler, HttpRequest } from '../../../platform/http/request.js';
import { nextId } from '../shared/ids.js';
import { jsonAnswer, type Answer, type ServerCore } from '../shared/server-core.js';
import { headersOf, queryOf, rewrite } from '../shared/url-parts.js';
import { refusalOf } from '../shared/authorization.js';
import type { SignalRClient, SignalROptions } from './types.js';

const OWN_PARAMETERS = ['id', 'access_token', 'negotiateVersion', 'useStatefulReconnect'];
const NEGOTIATE = /\/negotiate$/;
const UNAUTHORIZED = 401;
const TRANSPORTS = [{ transport: 'WebSockets', transferFormats: ['Text', 'Binary'] }];

/** The client adds parameters of its own to the hub's URL. */
export function matchHub(matcher: UrlMatcher): UrlMatcher {
  return {
    ...matcher,
    test: (address) =>
      matcher.test(address) || matcher.test(rewrite(address, address.pathname, OWN_PARAMETERS)),
  };
}

function tokenOf(address: Address, headers: Record<string, string>): string | undefined {
  return /^Bearer (.*)/i.exec(headers.authorization ?? '')?.[1] ?? queryOf(address).access_token;
}

/** Lets clients in: at `negotiate`, or at the handshake of one that skips it. */
export class Negotiation {
  readonly #core: ServerCore;
  readonly #authorize: SignalROptions['authorize'];
  /** The connection id for each token that `negotiate` gave out. */
  readonly #negotiated = new Map<string | undefined, string>();

  constructor(core: ServerCore, authorize: SignalROptions['authorize']) {
    this.#core = core;
    this.#authorize = authorize;
  }

  route({ method, address, headers }: HttpRequest): HttpHandler | undefined {
    if (method !== 'POST' || !NEGOTIATE.test(address.pathname)) return undefined;
    const hub = rewrite(address, address.pathname.replace(NEGOTIATE, '') || '/', OWN_PARAMETERS);
    if (!('negotiateVersion' in queryOf(address)) || !this.#core.serves(hub)) return undefined;
    return (exchange) =>
      this.#core.answer(exchange, () =>
        this.#judge(hub, tokenOf(address, headers), (accepted): Answer => {
          if (!accepted) return [UNAUTHORIZED, ''];
          const connectionId = this.#newId();
          const connectionToken = `token-of-${connectionId}`;
          this.#negotiated.set(connectionToken, connectionId);
          return jsonAnswer({
            negotiateVersion: 1,
            connectionId,
            connectionToken,
            availableTransports: TRANSPORTS,
          });
        }),
      );
  }

  answer(connection: Connection): unknown {
    const { address } = connection.request;
    const respond = (accepted: boolean): void => {
      if (connection.response || connection.closeHandshake) return;
      if (accepted) connection.openHandshake.respond();
      else connection.refuse(UNAUTHORIZED);
    };
    if (this.#negotiated.has(queryOf(address).id)) return respond(true);
    const hub = rewrite(address, address.pathname, OWN_PARAMETERS);
    return this.#judge(hub, tokenOf(address, headersOf(connection)), respond);
  }

  identify(connection: Connection): Pick<SignalRClient, 'id' | 'accessToken'> {
    const { address } = connection.request;
    const id = this.#negotiated.get(queryOf(address).id) ?? this.#newId();
    return { id, accessToken: tokenOf(address, headersOf(connection)) };
  }

  #newId(): string {
    return `connection-${nextId(this.#core.server.installation)}`;
  }

  #judge<T>(
    hub: Address,
    accessToken: string | undefined,
    act: (accepted: boolean) => T,
  ): T | PromiseLike<T> {
    const verdict = this.#authorize?.({ accessToken, url: `http${hub.href.slice(2)}` });
    return whenReady(verdict, (settled) => {
      const refusal = refusalOf(settled);
      if (refusal) this.#core.note(() => `connect, refused: ${refusal.message}`);
      return act(!refusal);
    }) as T | PromiseLike<T>;
  }
}
