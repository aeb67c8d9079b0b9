import type { Request } from '../network/connection/request.js';
import type { RoutedServer } from '../network/network.js';
import type { UrlMatcher } from '../network/url-pattern.js';

/**
 * What the servers of a series of installations have served. A client may outlive its server, and what
 * it then sends to the same URL must not reach the real host.
 */
export class ServedUrls {
  /** The latest server for each pattern, by the pattern's description. */
  readonly #servers = new Map<string, RoutedServer>();

  get matchers(): UrlMatcher[] {
    return Array.from(this.#servers.values(), ({ matcher }) => matcher);
  }

  addServer(server: RoutedServer): void {
    this.#servers.set(server.matcher.description, server);
  }

  /** Whether one of the servers would have taken this upgrade from a Node client. */
  claims(request: Request): boolean {
    return [...this.#servers.values()].some(
      (server) => server.matcher.test(request.address) && server.claims(request),
    );
  }
}
