// https://github.com/dotnet/aspnetcore/blob/main/src/SignalR/docs/specs/TransportProtocols.md
import { truncate } from '../../../base/preview.js';
import { whenReady } from '../../../base/thenable.js';
import type { Address } from '../../../network/address.js';
import type { Connection } from '../../../network/connection/connection.js';
import type { UrlMatcher } from '../../../network/url-pattern.js';
import type { HttpRequest } from '../../../platform/http/request.js';
import type { TextHandler } from '../../../platform/http/text-request.js';
import { refusalOf } from '../shared/authorization.js';
import { jsonAnswer, type Answer } from '../shared/http-responder.js';
import { nextId } from '../shared/ids.js';
import type { ServerCore } from '../shared/server-core.js';
import { SimulatedTimeout } from '../shared/timers.js';
import { headersOf, queryOf, rewrite } from '../shared/url-parts.js';
import type { SignalRClient, SignalROptions } from './types.js';

const CLIENT_PARAMETERS = ['id', 'access_token', 'negotiateVersion', 'useStatefulReconnect'];
const NEGOTIATE = /\/negotiate$/;
const UNAUTHORIZED = 401;
const NOT_FOUND = 404;
const CONFLICT = 409;
/** How long a real hub keeps a token for which no socket comes. */
const UNUSED_TOKEN_TIMEOUT_MS = 15_000;
const TRANSPORTS = [{ transport: 'WebSockets', transferFormats: ['Text', 'Binary'] }];

/** What the hub remembers of one `negotiate`. */
interface Negotiated {
  readonly connectionId: string;
  readonly expiry: SimulatedTimeout;
  /** The socket that has used the token. No other can. */
  connection?: Connection;
}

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

/** The token of `negotiate` in a socket's URL, or ''. A real hub reads several ids as one list. */
function connectionTokenOf({ search }: Address): string {
  return new URLSearchParams(search).getAll('id').join();
}

/** Lets clients in: at `negotiate`, or at the handshake of one that skips it. */
export class Negotiation {
  readonly #core: ServerCore;
  readonly #authorize: SignalROptions['authorize'];
  /** By the tokens that `negotiate` gave out. */
  readonly #negotiated = new Map<string, Negotiated>();

  constructor(core: ServerCore, authorize: SignalROptions['authorize']) {
    this.#core = core;
    this.#authorize = authorize;
  }

  /** The handler for this hub's `negotiate`, or nothing for any other request. */
  route({ method, address, headers }: HttpRequest): TextHandler | undefined {
    if (method !== 'POST' || !NEGOTIATE.test(address.pathname)) return undefined;
    const hub = rewrite(address, address.pathname.replace(NEGOTIATE, '') || '/', CLIENT_PARAMETERS);
    if (!('negotiateVersion' in queryOf(address)) || !this.#core.serves(hub)) return undefined;
    return (exchange) =>
      this.#core.http.answer(exchange, () =>
        this.#afterAuthorize(hub, accessTokenOf(address, headers), (isAccepted): Answer =>
          isAccepted ? this.#negotiate() : [UNAUTHORIZED, ''],
        ),
      );
  }

  /** Answers the WebSocket handshake. A client that has negotiated is not authorized again. */
  answerHandshake(connection: Connection): unknown {
    const { address } = connection.request;
    if (connectionTokenOf(address)) return this.#answerWithToken(connection);
    const hub = rewrite(address, address.pathname, CLIENT_PARAMETERS);
    const accessToken = accessTokenOf(address, headersOf(connection));
    return this.#afterAuthorize(hub, accessToken, (isAccepted) => {
      // The test may have answered by hand, or the client have left, while `authorize` decided.
      if (connection.response || connection.closeHandshake) return;
      if (isAccepted) connection.openHandshake.respond();
      else connection.refuse(UNAUTHORIZED);
    });
  }

  /** The id and the access token of the client on an open socket. */
  identify(connection: Connection): Pick<SignalRClient, 'id' | 'accessToken'> {
    const { address } = connection.request;
    const id = this.#negotiated.get(connectionTokenOf(address))?.connectionId ?? this.#newId();
    return { id, accessToken: accessTokenOf(address, headersOf(connection)) };
  }

  #negotiate(): Answer {
    const connectionId = this.#newId();
    const connectionToken = `token-of-${connectionId}`;
    const expiry = new SimulatedTimeout(this.#core, UNUSED_TOKEN_TIMEOUT_MS, () =>
      this.#negotiated.delete(connectionToken),
    );
    expiry.start();
    this.#negotiated.set(connectionToken, { connectionId, expiry });
    return jsonAnswer({
      negotiateVersion: 1,
      connectionId,
      connectionToken,
      availableTransports: TRANSPORTS,
    });
  }

  #answerWithToken(connection: Connection): void {
    const negotiated = this.#negotiated.get(connectionTokenOf(connection.request.address));
    if (!negotiated) {
      this.#refuseToken(
        connection,
        NOT_FOUND,
        "is none that this hub's negotiate gave, or has expired",
      );
    } else if (negotiated.connection?.closed) {
      this.#refuseToken(connection, NOT_FOUND, 'is that of a connection that has closed');
    } else if (negotiated.connection) {
      this.#refuseToken(connection, CONFLICT, 'is that of a connection that is open');
    } else {
      negotiated.connection = connection;
      negotiated.expiry.cancel();
      connection.openHandshake.respond();
    }
  }

  #refuseToken(connection: Connection, status: number, problem: string): void {
    this.#core.server.installation.hints.add(
      `${truncate(connection.request.address.href)} was refused with ${status}, as by a real hub: its ` +
        `parameter 'id' ${problem}. Let the client negotiate with this hub for each connection.`,
    );
    connection.refuse(status);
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
