import type { Global } from '../base/global.js';

/** Where a connection leads. The parts are plain text, since jsdom serialises a URL's parts anew at each read. */
export interface Address {
  readonly href: string;
  readonly origin: string;
  /** The origin with its port, even the default one. */
  readonly originWithPort: string;
  readonly pathname: string;
  readonly search: string;
  /** The URL as the application wrote it. */
  readonly typed: string;
}

const ABSOLUTE_URL = /^(?:ws|http)s?:\/\//;

/** Test after test opens the same URL, and parsing it is a third of a short test under jsdom. */
let lastAbsolute: Address | undefined;

/**
 * Reads a URL as the `WebSocket` constructor does. `findBase` gives what a relative URL is resolved
 * against, and `refuse` makes the error to throw for a URL that no socket can have.
 */
export function toAddress(
  typed: string,
  findBase: () => string | undefined,
  refuse: (problem: string) => Error,
): Address {
  if (!ABSOLUTE_URL.test(typed)) return parseAddress(typed, findBase(), refuse);
  if (lastAbsolute?.typed !== typed) lastAbsolute = parseAddress(typed, undefined, refuse);
  return lastAbsolute;
}

function parseAddress(
  typed: string,
  base: string | undefined,
  refuse: (problem: string) => Error,
): Address {
  const url = parseUrl(typed, base);
  if (!url) throw refuse(`The URL '${typed}' is invalid.`);
  if (url.protocol === 'http:') url.protocol = 'ws:';
  if (url.protocol === 'https:') url.protocol = 'wss:';
  const { href, protocol, host, port, pathname, search } = url;
  if (protocol !== 'ws:' && protocol !== 'wss:') {
    throw refuse(`The URL's scheme must be ws, wss, http or https, but is '${protocol}'.`);
  }
  if (href.includes('#')) throw refuse(`The URL '${typed}' must not have a fragment.`);
  const origin = `${protocol}//${host}`;
  const defaultPort = protocol === 'ws:' ? 80 : 443;
  const originWithPort = port ? origin : `${origin}:${defaultPort}`;
  return { href, origin, originWithPort, pathname, search, typed };
}

function parseUrl(typed: string, base: string | undefined): URL | undefined {
  try {
    return new URL(typed, base);
  } catch {
    return undefined;
  }
}

export function portOf({ originWithPort }: Address): number {
  return Number(originWithPort.slice(originWithPort.lastIndexOf(':') + 1));
}

/** The address of an HTTP request. A URL that no socket could share, such as a `data:` one, has none. */
export function toHttpAddress(url: string, global?: Partial<Global>): Address | undefined {
  try {
    const base = (): string | undefined => global?.document?.baseURI ?? global?.location?.href;
    return toAddress(url.split('#')[0]!, base, (problem) => new Error(problem));
  } catch {
    return undefined;
  }
}
