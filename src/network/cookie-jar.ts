// https://www.rfc-editor.org/rfc/rfc6265#section-5.3
import type { Address } from './address.js';

interface Cookie {
  readonly name: string;
  readonly pair: string;
  readonly domain: string;
  readonly isHostOnly: boolean;
  readonly path: string;
  readonly isSecure: boolean;
  readonly isHttpOnly: boolean;
  readonly expires: number;
}

const hostOf = ({ originWithPort }: Address): string =>
  originWithPort.replace(/^\w+:..|:\d+$/g, '');
const isWithin = (host: string, domain: string): boolean => `.${host}`.endsWith(`.${domain}`);

/** Browsers trust the local machine as they do TLS. */
const isSecure = (address: Address): boolean =>
  address.origin.startsWith('wss:') || /^(.*\.)?localhost$|^127\.|^\[::1]$/.test(hostOf(address));

/** A browser's cookies: those that the served applications set, and those of `document.cookie`. */
export class CookieJar {
  readonly #cookies = new Map<string, Cookie>();

  store(address: Address, lines: readonly string[], byScript = false): void {
    for (const cookie of lines.flatMap((line) => parse(address, line) ?? [])) {
      const key = `${cookie.name};${cookie.domain};${cookie.path}`;
      const old = this.#cookies.get(key);
      const isGuarded = cookie.isHttpOnly || (old?.isHttpOnly && old.expires > Date.now());
      if (!byScript || !isGuarded) this.#cookies.set(key, cookie);
    }
  }

  /** The `Cookie` header for a request, or `''`. */
  headerFor(address: Address, forScript = false): string {
    if (this.#cookies.size === 0) return '';
    const [host, path] = [hostOf(address), `${address.pathname}/`];
    const cookies = [...this.#cookies.values()]
      .filter(
        (it) =>
          (it.isHostOnly ? host === it.domain : isWithin(host, it.domain)) &&
          (it.path.endsWith('/') ? address.pathname : path).startsWith(
            it.path.replace(/\/?$/, '/'),
          ) &&
          (!it.isSecure || isSecure(address)) &&
          !(it.isHttpOnly && forScript) &&
          it.expires > Date.now(),
      )
      .sort((a, b) => b.path.length - a.path.length);
    return cookies.map(({ pair }) => pair).join('; ');
  }
}

function parse(address: Address, line: string): Cookie | undefined {
  const [[name, value], ...rest] = line.split(';').map((part) => {
    const [, key = '', text = ''] = /^([^=]*)=?(.*)/.exec(part)!;
    return [key.trim(), text.trim()] as const;
  }) as [readonly [string, string], ...(readonly [string, string])[]];
  const attributes = new Map(rest.map(([key, text]) => [key.toLowerCase(), text]));
  const host = hostOf(address);
  const domain = attributes.get('domain')?.replace(/^\./, '').toLowerCase();
  const [path, maxAge = ''] = [attributes.get('path'), attributes.get('max-age')];
  const date = Date.parse(attributes.get('expires') ?? '');
  if (!name || (domain && !isWithin(host, domain))) return undefined;
  if (attributes.has('secure') ? !isSecure(address) : /^__(host|secure)-/i.test(name)) {
    return undefined;
  }
  return {
    name,
    pair: `${name}=${value}`,
    domain: domain || host,
    isHostOnly: !domain,
    path: path?.startsWith('/') ? path : address.pathname.replace(/\/[^/]*$/, '') || '/',
    isSecure: attributes.has('secure'),
    isHttpOnly: attributes.has('httponly'),
    expires: /^-?\d+$/.test(maxAge)
      ? Date.now() + Number(maxAge) * 1000
      : Number.isNaN(date)
        ? Infinity
        : date,
  };
}
