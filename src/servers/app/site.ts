import type { Installation } from '../../installation/installation.js';
import type { Address } from '../../network/address.js';
import type { Connection } from '../../network/connection/connection.js';
import { CookieJar } from '../../network/cookie-jar.js';
import { showCookiesOn } from '../../platform/http/document-cookie.js';
import type { Backend } from './backend.js';

export type Headers = Record<string, string>;

/** All applications of one test share a browser. */
const jars = /* @__PURE__ */ new WeakMap<Installation, CookieJar>();

/** What the sockets and the requests of one served application share. */
export class Site {
  readonly installation: Installation;
  readonly backend: Backend;
  readonly jar: CookieJar;
  /** The requests under way, each of which is a connection that no view shows. */
  readonly requests = new Set<Connection>();
  readonly isOffline: () => boolean;
  /** Those of the option `headers`. */
  readonly added: Headers;

  constructor(
    installation: Installation,
    backend: Backend,
    added: Headers,
    isOffline: () => boolean,
  ) {
    if (!jars.has(installation)) {
      const jar = new CookieJar();
      jars.set(installation, jar);
      installation.atEnd(showCookiesOn(installation.global, jar));
    }
    this.installation = installation;
    this.backend = backend;
    this.jar = jars.get(installation)!;
    this.added = added;
    this.isOffline = isOffline;
  }

  /** Passes on what the server has done. Not at once: the application's listeners must not run inside the server's own `send()`. */
  passOn(action: () => void): void {
    if (this.installation.isActive) this.installation.scheduler.withoutDelivering(action);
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

/** With names in lower case. A later value replaces an earlier one, but cookies add up. */
export function mergeHeaders(...layers: (Headers | undefined)[]): Headers {
  const merged: Headers = Object.create(null);
  for (const layer of layers) {
    for (const given in layer) {
      const [name, value] = [given.toLowerCase(), layer[given]!];
      merged[name] = name === 'cookie' && merged.cookie ? `${merged.cookie}; ${value}` : value;
    }
  }
  return merged;
}

export const hostOf = ({ origin }: Address): string => origin.replace(/^\w+:\/\//, '');
