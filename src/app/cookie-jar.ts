// https://www.rfc-editor.org/rfc/rfc6265#section-5.3
import type { Global } from '../base/global.js';
import type { Address } from '../connection/address.js';

interface Cookie {
  readonly name: string;
  readonly pair: string;
  readonly domain: string;
  readonly isHostOnly: boolean;
  readonly path: string;
  readonly isSecure: boolean;
  readonly expires: number;
}

const hostOf = ({ originWithPort }: Address): string =>
  originWithPort.replace(/^\w+:..|:\d+$/g, '');
const isWithin = (host: string, domain: string): boolean => `.${host}`.endsWith(`.${domain}`);

/** Browsers trust the local machine as they do TLS. */
const isSecure = (address: Address): boolean =>
  address.origin.startsWith('wss:') || /^(.*\.)?localhost$|^127\.|^\[::1]$/.test(hostOf(address));

/** What a browser would keep of the cookies that the served applications set. */
export class CookieJar {
  readonly #global: Partial<Global>;
  readonly #cookies = new Map<string, Cookie>();

  constructor(global: Partial<Global>) {
    this.#global = global;
  }

  store(address: Address, lines: readonly string[]): void {
    for (const line of lines) {
      const cookie = parse(address, line);
      if (cookie) this.#cookies.set(`${cookie.name};${cookie.domain};${cookie.path}`, cookie);
    }
  }

  /** The `Cookie` header for a request, or `''`. */
  headerFor(address: Address): string {
    const [host, path] = [hostOf(address), `${address.pathname}/`];
    const cookies = [...this.#cookies.values()]
      .filter(
        (it) =>
          (it.isHostOnly ? host === it.domain : isWithin(host, it.domain)) &&
          (it.path.endsWith('/') ? address.pathname : path).startsWith(
            it.path.replace(/\/?$/, '/'),
          ) &&
          (!it.isSecure || isSecure(address)) &&
          it.expires > Date.now(),
      )
      .sort((a, b) => b.path.length - a.path.length);
    const { location, document } = this.#global;
    const ofPage = location?.hostname === host && document?.cookie;
    return [...cookies.map(({ pair }) => pair), ...(ofPage ? [ofPage] : [])].join('; ');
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
    expires: /^-?\d+$/.test(maxAge)
      ? Date.now() + Number(maxAge) * 1000
      : Number.isNaN(date)
        ? Infinity
        : date,
  };
}
