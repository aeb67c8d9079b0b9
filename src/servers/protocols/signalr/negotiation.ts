// https://github.com/dotnet/aspnetcore/blob/main/src/SignalR/docs/specs/TransportProtocols.md
import { whenReady } from '../../../base/thenable.js';
import type { Address } from '../../../network/address.js';
import type { Connection } from '../../../network/connection/connection.js';
import type { UrlMatcher } from '../../../network/url-pattern.js';
import type { HttpHandler, HttpRequest } from '../../../platform/http/request.js';
import { nextId } from '../shared/ids.js';
import { jsonAnswer, type Answer } from '../shared/http-responder.js';
import type { ServerCore } from '../shared/server-core.js';
import { headersOf, queryOf, rewrite } from '../shared/url-parts.js';
import { refusalOf } from '../shared/authorization.js';
import type { SignalRClient, SignalROptions } from './types.js';

const CLIENT_PARAMETERS = ['id', 'access_token', 'negotiateVersion', 'useStatefulReconnect'];
const NEGOTIATE = /\/negotiate$/;
const UNAUTHORIZED = 401;
const TRANSPORTS = [{ transport: 'WebSockets', transferFormats: ['Text', 'Binary'] }];

/** The client adds parameters of its own to the hub's URL. */
export function matchHub(matcher: UrlMatcher): UrlMatcher {
  return {
    ...matcher,
    test: (address) =>
      matcher.test(address) || matcher.test(rewrite(address, address.pathname, CLIENT_PARAMETERS)),
  };
}

function accessTokenOf(address: Address, headers: Record<string, string>): string | undefined {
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

  /** The handler for this hub's `negotiate`, or nothing for any other request. */
  route({ method, address, headers }: HttpRequest): HttpHandler | undefined {
    if (method !== 'POST' || !NEGOTIATE.test(address.pathname)) return undefined;
    const hub = rewrite(address, address.pathname.replace(NEGOTIATE, '') || '/', CLIENT_PARAMETERS);
    if (!('negotiateVersion' in queryOf(address)) || !this.#core.serves(hub)) return undefined;
    return (exchange) =>
      this.#core.http.answer(exchange, () =>
        this.#afterAuthorize(hub, accessTokenOf(address, headers), (isAccepted): Answer => {
          if (!isAccepted) return [UNAUTHORIZED, ''];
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

  /** Answers the WebSocket handshake. A client that has negotiated is not authorized again. */
  answerHandshake(connection: Connection): unknown {
    const { address } = connection.request;
    const respond = (isAccepted: boolean): void => {
      if (connection.response || connection.closeHandshake) return;
      if (isAccepted) connection.openHandshake.respond();
      else connection.refuse(UNAUTHORIZED);
    };
    if (this.#negotiated.has(queryOf(address).id)) return respond(true);
    const hub = rewrite(address, address.pathname, CLIENT_PARAMETERS);
    return this.#afterAuthorize(hub, accessTokenOf(address, headersOf(connection)), respond);
  }

  /** The id and the access token of the client on an open socket. */
  identify(connection: Connection): Pick<SignalRClient, 'id' | 'accessToken'> {
    const { address } = connection.request;
    const id = this.#negotiated.get(queryOf(address).id) ?? this.#newId();
    return { id, accessToken: accessTokenOf(address, headersOf(connection)) };
  }

  #newId(): string {
    return `connection-${nextId(this.#core.server.installation)}`;
  }

  #afterAuthorize<T>(
    hub: Address,
    accessToken: string | undefined,
    act: (isAccepted: boolean) => T,
  ): T | PromiseLike<T> {
    const result = this.#authorize?.({ accessToken, url: hub.href.replace(/^ws/, 'http') });
    return whenReady(result, (settled) => {
      const refusal = refusalOf(settled);
      if (refusal) this.#core.log.add(() => `connect, refused: ${refusal.message}`);
      return act(!refusal);
    }) as T | PromiseLike<T>;
  }
}
