// Stores cookies and chooses those to send: https://www.rfc-editor.org/rfc/rfc6265#section-5.3
import type { Address } from './address.js';
import { runOn } from './current-host.js';
import { NETWORK } from './host.js';

interface Cookie {
  readonly name: string;
  readonly value: string;
  readonly domain: string;
  readonly isHostOnly: boolean;
  readonly path: string;
  readonly isSecure: boolean;
  readonly isHttpOnly: boolean;
  readonly expiresAt: number;
}

const LOOPBACK_HOSTNAME = /^(.*\.)?localhost$|^127\.|^\[::1]$/;
const SECURE_NAME_PREFIX = /^__(host|secure)-/i;

/** A browser's cookies: those that the served applications set, and those of `document.cookie`. */
export class CookieJar {
  readonly #cookies = new Map<string, Cookie>();

  /** Takes `Set-Cookie` lines. A page's script can neither set nor replace an `HttpOnly` cookie. */
  store(address: Address, lines: readonly string[], byScript = false): void {
    for (const line of lines) {
      const cookie = parseSetCookie(address, line, byScript);
      if (!cookie) continue;
      const key = `${cookie.name};${cookie.domain};${cookie.path}`;
      const old = this.#cookies.get(key);
      const isHttpOnly = cookie.isHttpOnly || (old?.isHttpOnly && !hasExpired(old));
      if (!byScript || !isHttpOnly) this.#cookies.set(key, cookie);
    }
  }

  /** The `Cookie` header for a request, or `''`. A page's script sees no `HttpOnly` cookie. */
  headerFor(address: Address, forScript = false): string {
    return [...this.#cookies.values()]
      .filter((cookie) => isSentTo(address, cookie) && !(forScript && cookie.isHttpOnly))
      .sort((a, b) => b.path.length - a.path.length)
      .map(({ name, value }) => `${name}=${value}`)
      .join('; ');
  }
}

/** A jar is used from the code of several hosts, whose `Date` may differ. So it keeps to the network's. */
function now(): number {
  return runOn(NETWORK, () => Date.now());
}

function hasExpired(cookie: Cookie): boolean {
  return cookie.expiresAt <= now();
}

function isSentTo(address: Address, cookie: Cookie): boolean {
  const hostname = hostnameOf(address);
  const isForHost = cookie.isHostOnly
    ? hostname === cookie.domain
    : isWithinDomain(hostname, cookie.domain);
  if (!isForHost || !isWithinPath(address.pathname, cookie.path)) return false;
  if (cookie.isSecure && !isSecure(address)) return false;
  return !hasExpired(cookie);
}

function hostnameOf({ originWithPort }: Address): string {
  return originWithPort.replace(/^\w+:\/\//, '').replace(/:\d+$/, '');
}

function isWithinDomain(hostname: string, domain: string): boolean {
  return hostname === domain || hostname.endsWith(`.${domain}`);
}

function isWithinPath(pathname: string, cookiePath: string): boolean {
  if (cookiePath.endsWith('/')) return pathname.startsWith(cookiePath);
  return pathname === cookiePath || pathname.startsWith(`${cookiePath}/`);
}

/** Browsers trust the local machine as they do TLS. */
function isSecure(address: Address): boolean {
  return address.origin.startsWith('wss:') || LOOPBACK_HOSTNAME.test(hostnameOf(address));
}

/** Returns nothing for a line that a browser would ignore. */
function parseSetCookie(address: Address, line: string, byScript: boolean): Cookie | undefined {
  const [first, ...rest] = line.split(';').map(splitAtEquals);
  const { name, value } = first!;
  const attributes = new Map(rest.map((each) => [each.name.toLowerCase(), each.value]));
  const hostname = hostnameOf(address);
  const domain = attributes.get('domain')?.replace(/^\./, '').toLowerCase();
  const path = attributes.get('path');
  const wantsSecure = attributes.has('secure');

  if (!name) return undefined;
  if (domain && !isWithinDomain(hostname, domain)) return undefined;
  if (wantsSecure && !isSecure(address)) return undefined;
  if (!wantsSecure && SECURE_NAME_PREFIX.test(name)) return undefined;
  return {
    name,
    value,
    domain: domain || hostname,
    isHostOnly: !domain,
    path: path?.startsWith('/') ? path : directoryOf(address.pathname),
    isSecure: wantsSecure,
    isHttpOnly: attributes.has('httponly'),
    expiresAt: expiryOf(attributes, byScript),
  };
}

function splitAtEquals(text: string): { name: string; value: string } {
  const [name = '', ...value] = text.split('=');
  return { name: name.trim(), value: value.join('=').trim() };
}

function directoryOf(pathname: string): string {
  return pathname.replace(/\/[^/]*$/, '') || '/';
}

function expiryOf(attributes: Map<string, string>, byScript: boolean): number {
  const maxAgeSeconds = attributes.get('max-age') ?? '';
  if (/^-?\d+$/.test(maxAgeSeconds)) return now() + Number(maxAgeSeconds) * 1000;
  const date = Date.parse(attributes.get('expires') ?? '');
  if (Number.isNaN(date)) return Infinity;
  // A script has reckoned the date by its own device's clock.
  return byScript ? date - Date.now() + now() : date;
}
