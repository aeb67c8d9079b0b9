import type { Installation } from '../../installation/installation.js';
import type { Address } from '../../network/address.js';
import type { CookieJar } from '../../network/cookie-jar.js';
import type { Device } from '../../network/device.js';
import type { HttpExchange } from '../../network/http/http-exchange.js';
import { showCookiesOn } from '../../platform/http/document-cookie.js';
import type { Backend } from './backend.js';

export type Headers = Record<string, string>;

/** The devices whose cookies `document.cookie` shows already. */
const shown = /* @__PURE__ */ new WeakSet<Device>();

/** What the sockets and the requests of one served application share. */
export class Site {
  readonly installation: Installation;
  readonly backend: Backend;
  readonly jar: CookieJar;
  /** The requests under way. */
  readonly requests = new Set<HttpExchange>();
  readonly isOffline: () => boolean;
  /** The option `headers`. */
  readonly added: Headers;
  /** Called each time before the server's code runs, since the test may have changed clocks. */
  readonly prepareClock: () => void;

  constructor(
    installation: Installation,
    backend: Backend,
    added: Headers,
    isOffline: () => boolean,
    prepareClock: () => void,
  ) {
    const { device } = installation.network;
    if (!shown.has(device)) device.own(showCookiesOn(installation.global, device.cookies));
    shown.add(device);
    this.installation = installation;
    this.backend = backend;
    this.jar = device.cookies;
    this.added = added;
    this.isOffline = isOffline;
    this.prepareClock = prepareClock;
  }

  /** Passes on what the server has done. Not at once: the application's listeners must not run inside the server's own `send()`. */
  passOn(action: () => void): void {
    if (this.installation.isActive) this.installation.network.scheduler.withoutDelivering(action);
  }

  /** What a browser adds by itself. */
  browserHeaders(address: Address, wants: { origin: boolean; cookies: boolean }): Headers {
    const origin = wants.origin && this.pageOrigin;
    const cookie = wants.cookies && this.jar.headerFor(address);
    return { ...(origin && { origin }), ...(cookie && { cookie }) };
  }

  get pageOrigin(): string | undefined {
    const { origin } = this.installation.global.location ?? {};
    return origin?.startsWith('http') ? origin : undefined;
  }
}

/** Merges headers, and puts their names in lower case. A later value replaces an earlier one, but cookies add up. */
export function mergeHeaders(...layers: (Headers | undefined)[]): Headers {
  const merged: Headers = Object.create(null);
  for (const layer of layers) {
    for (const given in layer) {
      const name = given.toLowerCase();
      const value = layer[given]!;
      merged[name] = name === 'cookie' && merged.cookie ? `${merged.cookie}; ${value}` : value;
    }
  }
  return merged;
}

export const hostOf = ({ origin }: Address): string => origin.replace(/^\w+:\/\//, '');
