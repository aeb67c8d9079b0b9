import { truncate } from '../base/preview.js';
import { toHttpAddress } from '../network/address.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import type { RealRequest } from '../platform/node/http/real-requests.js';
import { isCurrent } from '../platform/websocket/fake-class.js';
import { realSocketUrls } from '../platform/websocket/real-sockets.js';
import type { Setup } from './setup.js';

const MAX_HINTS = 8;
const SOCKET_IO_OR_SIGNALR_URL = /[?&]EIO=\d|\/negotiate\?/;
const GLOBAL_WAS_REPLACED =
  "The global WebSocket was replaced after install(), as MSW's server.listen() does. Call install() after whatever replaces it.";

/** What an installation has seen, apart from its connections, that could explain a failure. */
export class Hints {
  readonly #setup: Setup;
  readonly #expectedUrls = new Set<string>();
  readonly #appUrls: UrlMatcher[] = [];
  readonly #hints = new Set<string>();

  constructor(setup: Setup) {
    this.#setup = setup;
  }

  /** A sentence on where a socket may be that the installation has not seen. */
  unseen(): string {
    return this.#setup.unseenSocketsHint;
  }

  /** Notes that a real request to this URL is intended, and needs no hint. */
  expect(url: string): void {
    this.#expectedUrls.add(url);
  }

  /** Notes that `serveApp()` serves these URLs, so that a real request to one of them is a surprise. */
  servedByApp(matcher: UrlMatcher): void {
    this.#appUrls.push(matcher);
  }

  leftOut(url: string): void {
    this.expect(url);
    this.add(
      `${truncate(url)} got a real socket: it matches no pattern of the option 'only', or of mws.track().`,
    );
  }

  realStream(url: string): void {
    this.add(
      `${truncate(url)} was opened with WebSocketStream, which is not faked, so its socket is real. Only the class WebSocket is.`,
    );
  }

  realEventSource(url: string): void {
    this.add(
      `${truncate(url)} was opened with EventSource, which is not faked, so it went to the real site and not to serveApp().`,
    );
  }

  realRequest(request: RealRequest): void {
    if (request.upgrade) this.#realUpgrade(request);
    else if (SOCKET_IO_OR_SIGNALR_URL.test(request.url)) this.#realProtocolRequest(request.url);
    else if (request.client === 'undici') this.#realUndiciRequest(request.url);
  }

  list(): string[] {
    const { realm, Placed } = this.#setup.fakeClass;
    const { WebSocket } = realm.global;
    const wasReplaced = WebSocket && WebSocket !== Placed && isCurrent(realm);
    const hints = wasReplaced ? [GLOBAL_WAS_REPLACED, ...this.#hints] : [...this.#hints];
    const openedEarly = realm.global === globalThis ? realSocketUrls() : [];
    for (const url of openedEarly) {
      hints.push(
        `A real socket was opened before install(): ${truncate(url)}. Install first, and then import or start what opens it.`,
      );
    }
    return hints;
  }

  add(hint: string): void {
    if (this.#hints.size < MAX_HINTS) this.#hints.add(hint);
  }

  #realUpgrade({ url, client }: RealRequest): void {
    if (this.#expectedUrls.has(url) || (client === 'undici' && this.#setup.options.node)) return;
    const remedy =
      client === 'http'
        ? 'Call install({ node: true }) to fake it.'
        : "It came from undici or Node's own class: call install({ node: true }), or use the global WebSocket, and not a copy.";
    this.add(`A Node client made a real upgrade request to ${truncate(url)}. ${remedy}`);
  }

  /** Node's `EventSource` calls undici itself, and so passes our patch of the global `fetch`. */
  #realUndiciRequest(url: string): void {
    const address = toHttpAddress(url);
    if (!address || !this.#appUrls.some((matcher) => matcher.test(address))) return;
    this.add(
      `A request for ${truncate(url)} went to the real site and not to serveApp(). It came from Node's EventSource ` +
        'or from undici, which are not faked. In tests, use the global fetch(), or an EventSource from a package.',
    );
  }

  #realProtocolRequest(url: string): void {
    // Socket.IO adds a timestamp to each request, which would make each a hint of its own.
    const withoutTimestamp = url.replace(/&t=[^&]*/, '');
    this.add(
      `A client made a real HTTP request to ${truncate(withoutTimestamp)}. Start serveSocketIo() or ` +
        'serveSignalR() for that URL, with its option path if it has one, before the client is made.',
    );
  }
}
