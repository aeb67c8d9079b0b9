import type { Global } from '../base/global.js';

/** Where a connection leads. Plain text, since jsdom serialises a URL's parts anew at each read. */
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

const ABSOLUTE = /^(?:ws|http)s?:\/\//;

/** Test after test opens the same URL, and parsing it is a third of a short test under jsdom. */
let lastAbsolute: Address | undefined;

/** `findBase` gives what a relative URL is resolved against. */
export function toAddress(
  typed: string,
  findBase: () => string | undefined,
  refuse: (problem: string) => Error,
): Address {
  if (typed === lastAbsolute?.typed) return lastAbsolute;
  if (!ABSOLUTE.test(typed)) return parse(typed, findBase(), refuse);
  return (lastAbsolute = parse(typed, undefined, refuse));
}

function parse(
  typed: string,
  base: string | undefined,
  refuse: (problem: string) => Error,
): Address {
  let url: URL;
  try {
    // The setter below parses it all again, so it is only for what this leaves.
    url = new URL(typed.replace(/^http(?=s?:\/\/)/, 'ws'), base);
  } catch {
    throw refuse(`The URL '${typed}' is invalid.`);
  }
  if (url.protocol === 'http:') url.protocol = 'ws:';
  if (url.protocol === 'https:') url.protocol = 'wss:';
  const { href, protocol, host, port, pathname, search } = url;
  if (protocol !== 'ws:' && protocol !== 'wss:') {
    throw refuse(`The URL's scheme must be ws, wss, http or https, but is '${protocol}'.`);
  }
  if (href.includes('#')) throw refuse(`The URL '${typed}' must not have a fragment.`);
  const origin = `${protocol}//${host}`;
  const originWithPort = port ? origin : `${origin}:${protocol === 'ws:' ? 80 : 443}`;
  return { href, origin, originWithPort, pathname, search, typed };
}

export const portOf = ({ originWithPort }: Address): number =>
  Number(originWithPort.slice(originWithPort.lastIndexOf(':') + 1));

/** Nothing for a URL that no socket could share, such as a `data:` one. */
export function toHttpAddress(url: string, global?: Partial<Global>): Address | undefined {
  try {
    const base = (): string | undefined => global?.document?.baseURI ?? global?.location?.href;
    return toAddress(url.split('#')[0]!, base, (problem) => new Error(problem));
  } catch {
    return undefined;
  }
}
