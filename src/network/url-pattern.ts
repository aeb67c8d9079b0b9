import { tagOf } from '../base/bytes.js';
import { usageError } from '../base/errors.js';
import { preview } from '../base/preview.js';
import type { Address } from './address.js';

/**
 * Chooses connections by their URL.
 *
 * A string is a whole URL, or a path such as `/chat`, and `*` in it is a wildcard. The query counts
 * only if the string has one. A RegExp is tried on the socket's `url`, and on the URL as your
 * application wrote it. A function is given a `URL`.
 */
export type UrlPattern = string | RegExp | ((url: URL) => boolean);

export interface UrlMatcher {
  /** The same for equal patterns. */
  readonly key: unknown;
  readonly description: string;
  test(address: Address): boolean;
  /** Whether the pattern spells out this scheme, host and port. */
  namesHost?(address: Address): 'exactly' | 'by wildcard' | undefined;
}

/** A string pattern in its normal form. Each part may hold wildcards, and may be empty. */
interface PatternParts {
  origin: string;
  path: string;
  query: string;
}

/**
 * A string pattern begins with `scheme://host`, `//host`, a wildcard or none of these. Captures the
 * scheme, the host, the text from a leading wildcard up to the path, and the path with the query.
 */
const PATTERN_PARTS = /^(?:(?:([^/?]+):)?\/\/([^/?]+)|(\*[^/?]*))?([/?].*)?$/;
const WEBSOCKET_OR_WILDCARD_SCHEME = /^(wss?:|[^:]*\*)/;
/** An origin whose host has a letter or a digit, and so is more than wildcards. */
const HAS_LITERAL_HOST = /:\/\/.*[a-z\d]/;
const PORT = /:\d+$/;
const TRAILING_SLASH = /\/$/;
const REGEXP_SYNTAX = /[\\^$.+?()[\]{}|]/g;

const MAX_CACHED_PATTERNS = 32;
/** Compiled string patterns. A test that is run thousands of times asks for the same few each time. */
const cache = /* @__PURE__ */ new Map<string, UrlMatcher>();

/** Throws a TypeError that names `call`, unless the pattern is a valid `UrlPattern`. */
export function compilePattern(call: string, pattern: unknown): UrlMatcher {
  if (typeof pattern === 'string') {
    if (cache.size > MAX_CACHED_PATTERNS) cache.clear();
    if (!cache.has(pattern)) cache.set(pattern, compileString(call, pattern));
    return cache.get(pattern)!;
  }
  const description = preview(pattern);
  if (typeof pattern === 'function') {
    return { key: pattern, description, test: ({ href }) => Boolean(pattern(new URL(href))) };
  }
  if (tagOf(pattern) === 'RegExp') {
    // `search` ignores the `lastIndex` that a global RegExp would carry from one URL to the next.
    const test = ({ href, typed }: Address): boolean =>
      href.search(pattern as RegExp) >= 0 || typed.search(pattern as RegExp) >= 0;
    return { key: `RegExp ${String(pattern)}`, description, test };
  }
  throw badPattern(call, `is ${description}`);
}

function badPattern(call: string, problem: string): Error {
  return usageError(
    `${call}: the URL pattern ${problem}. Give a URL such as 'wss://example.test/chat', ` +
      "a path such as '/chat', '*' for any, a RegExp or a function of a URL.",
    TypeError,
  );
}

function compileString(call: string, pattern: string): UrlMatcher {
  const description = preview(pattern);
  if (pattern.trim() === '') throw badPattern(call, 'is empty');
  if (pattern.includes('#')) {
    throw badPattern(call, `${description} has a fragment, which no socket URL has`);
  }
  const parts = parsePattern(pattern);
  if (!parts) throw badPattern(call, `${description} is no WebSocket URL and no path`);

  const { origin, path, query } = parts;
  const matchesLocation = compileLocation(parts);
  const matchesQuery = query ? compileQuery(query) : () => true;
  return {
    key: origin + path + query,
    description,
    namesHost: (address) => namesHost(origin, address),
    test: (address) => matchesQuery(address.search) && matchesLocation(address),
  };
}

/** Compiles the test of an address's origin and path. A trailing slash makes no difference. */
function compileLocation({ origin, path }: PatternParts): (address: Address) => boolean {
  // A wildcard in a host stays in the host, unless it ends the pattern.
  const staysInHost = origin.includes('://') && (path !== '' || !origin.endsWith('*'));
  const originSource = globToSource(origin, staysInHost ? '[^/]*' : '.*');
  const location = new RegExp(`^${originSource}${globToSource(path)}/?$`);
  if (!origin) return ({ pathname }) => location.test(pathname);
  // A pattern with a wildcard in its host may spell the default port out.
  return (address) =>
    location.test(address.origin + address.pathname) ||
    location.test(address.originWithPort + address.pathname);
}

function namesHost(origin: string, address: Address): 'exactly' | 'by wildcard' | undefined {
  if (!HAS_LITERAL_HOST.test(origin.replace(PORT, ''))) return undefined;
  const host = new RegExp(`^${globToSource(origin, '[^/:]*')}$`);
  if (!host.test(address.origin) && !host.test(address.originWithPort)) return undefined;
  return origin.includes('*') ? 'by wildcard' : 'exactly';
}

/** Accepts one pattern wherever a list is. */
export function compilePatterns(call: string, patterns: unknown): UrlMatcher[] {
  return [patterns].flat().map((pattern) => compilePattern(call, pattern));
}

/**
 * A query matches as it is written, or else by its decoded values in any order, because clients write
 * the same query in several ways.
 */
function compileQuery(query: string): (search: string) => boolean {
  const toRegExp = (glob: string): RegExp => new RegExp(`^${globToSource(glob)}$`, 's');
  const asWritten = toRegExp(query);
  const wanted = sortedParameters(query).map(({ name, value }) => ({
    name,
    value: toRegExp(value),
  }));
  return (search) => {
    if (asWritten.test(search)) return true;
    const found = sortedParameters(search);
    if (found.length !== wanted.length) return false;
    return found.every(
      ({ name, value }, index) => name === wanted[index]!.name && wanted[index]!.value.test(value),
    );
  };
}

function sortedParameters(search: string): { name: string; value: string }[] {
  const parameters = new URLSearchParams(search);
  parameters.sort();
  return [...parameters].map(([name, value]) => ({ name, value }));
}

/** Returns undefined if the pattern is neither a WebSocket URL nor a path. */
function parsePattern(pattern: string): PatternParts | undefined {
  const match = PATTERN_PARTS.exec(pattern);
  if (!match) return undefined;
  const [, scheme = '*', host, leadingWildcard = '', pathAndQuery = ''] = match;
  // The URL parser escapes the path and the query in the same way as it does for a socket's URL.
  const { pathname, search } = new URL(`ws://host${pathAndQuery}`);
  // A pattern that is only a query applies to every URL.
  const originWithoutHost = pathAndQuery.startsWith('?') ? leadingWildcard || '*' : leadingWildcard;
  const origin = host ? normaliseOrigin(scheme, host) : originWithoutHost;
  if (origin === undefined) return undefined;
  return { origin, path: pathname.replace(TRAILING_SLASH, ''), query: search };
}

/** Turns `http` into `ws`, as a socket does. Returns undefined for an origin that no socket can have. */
function normaliseOrigin(scheme: string, host: string): string | undefined {
  const origin = `${scheme}://${host}`.toLowerCase().replace(/^http/, 'ws');
  if (!WEBSOCKET_OR_WILDCARD_SCHEME.test(origin)) return undefined;
  if (origin.includes('*')) return origin;
  try {
    return new URL(origin).origin;
  } catch {
    return undefined;
  }
}

/** The source of a RegExp for the glob, in which each run of `*` becomes `wildcard`. */
function globToSource(glob: string, wildcard = '.*'): string {
  const literals = glob.split(/\*+/).map((part) => part.replace(REGEXP_SYNTAX, '\\$&'));
  return literals.join(wildcard);
}
