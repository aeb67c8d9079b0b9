import { truncate } from '../base/preview.js';
import type { RealRequest } from '../platform/node/http/real-requests.js';
import { isCurrent } from '../platform/websocket/fake-class.js';
import { realSocketUrls } from '../platform/websocket/real-sockets.js';
import type { Setup } from './setup.js';

const MAX_HINTS = 8;
const REPLACED =
  "The global WebSocket was replaced after install(), as MSW's server.listen() does. Call install() after whatever replaces it.";

/** What an installation has seen, apart from its connections, that could explain a failure. */
export class Hints {
  readonly #setup: Setup;
  readonly #expected = new Set<string>();
  readonly #seen = new Set<string>();

  constructor(setup: Setup) {
    this.#setup = setup;
  }

  /** Where a socket may be that was not seen. */
  unseen(): string {
    return this.#setup.unseenSocketsHint;
  }

  /** A real request to this URL is no surprise. */
  expect(url: string): void {
    this.#expected.add(url);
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

  realRequest({ url, upgrade, client }: RealRequest): void {
    if (upgrade) {
      if (this.#expected.has(url) || (client === 'undici' && this.#setup.options.node)) return;
      const remedy =
        client === 'http'
          ? 'Call install({ node: true }) to fake it.'
          : "It came from undici or Node's own class: call install({ node: true }), or use the global WebSocket, and not a copy.";
      this.add(`A Node client made a real upgrade request to ${truncate(url)}. ${remedy}`);
    } else if (/[?&]EIO=\d|\/negotiate\?/.test(url)) {
      this.add(
        `A client made a real HTTP request to ${truncate(url.replace(/&t=[^&]*/, ''))}. Start serveSocketIo() or ` +
          'serveSignalR() for that URL, with its option path if it has one, before the client is made.',
      );
    }
  }

  list(): string[] {
    const { realm, Placed } = this.#setup.fakeClass;
    const { WebSocket } = realm.global;
    const early = (realm.global === globalThis ? realSocketUrls() : []).map(
      (url) =>
        `A real socket was opened before install(): ${truncate(url)}. Install first, and then import or start what opens it.`,
    );
    const isReplaced = !!WebSocket && WebSocket !== Placed && isCurrent(realm);
    return [...(isReplaced ? [REPLACED] : []), ...this.#seen, ...early];
  }

  add(hint: string): void {
    if (this.#seen.size < MAX_HINTS) this.#seen.add(hint);
  }
}
