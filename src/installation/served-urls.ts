import type { Request } from '../network/connection/request.js';
import type { RoutedServer } from '../network/network.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import type { HttpRequest, HttpRoute } from '../platform/http/request.js';
import type { TakeRequest } from '../platform/node/router.js';

/**
 * What the servers of a series of installations have served. A client may outlive its server, and what
 * it then sends to the same URL must not reach the real host.
 */
export class ServedUrls {
  /** The latest server for each pattern, by the pattern's description. */
  readonly #servers = new Map<string, RoutedServer>();

  /** The latest route for each of the HTTP servers, by a name that is the same in each installation. */
  readonly httpRoutes = new Map<string, HttpRoute>();
  /** Takes the requests of Node's clients to the routes, in an installation that has no HTTP server yet. */
  nodeRequestHandler: TakeRequest | undefined;

  get matchers(): UrlMatcher[] {
    return Array.from(this.#servers.values(), ({ matcher }) => matcher);
  }

  addServer(server: RoutedServer): void {
    this.#servers.set(server.matcher.description, server);
  }

  /** Whether one of the servers would have taken this request. */
  wouldTake(request: HttpRequest): boolean {
    return [...this.httpRoutes.values()].some((route) => route(request));
  }

  /** Whether one of the servers would have taken this upgrade from a Node client. */
  claims(request: Request): boolean {
    return [...this.#servers.values()].some(
      (server) => server.matcher.test(request.address) && server.claims(request),
    );
  }
}
