import { tagOf } from '../base/bytes.js';
import { usageError } from '../base/errors.js';
import { preview } from '../base/preview.js';
import type { Address } from './address.js';

/**
 * Chooses connections by URL. A string is a URL or a path such as `/chat`, where `*` is a wildcard and
 * the query counts only if it has one. A RegExp tests the socket's `url`, and the URL as it was typed.
 */
export type UrlPattern = string | RegExp | ((url: URL) => boolean);

export interface UrlMatcher {
  /** The same for equal patterns. */
  readonly key: unknown;
  readonly description: string;
  test(address: Address): boolean;
  /** Whether it spells out this scheme, host and port. */
  namesHost?(address: Address): 'exactly' | 'by wildcard' | undefined;
}

/** Run after run of `explore()` asks for the same few. */
const recent = /* @__PURE__ */ new Map<unknown, UrlMatcher>();

export function compilePattern(call: string, pattern: unknown): UrlMatcher {
  if (typeof pattern !== 'string') return compile(call, pattern);
  if (recent.size > 32) recent.clear();
  if (!recent.has(pattern)) recent.set(pattern, compile(call, pattern));
  return recent.get(pattern)!;
}

function compile(call: string, pattern: unknown): UrlMatcher {
  const description = preview(pattern);
  const refuse = (problem: string): Error =>
    usageError(
      `${call}: the URL pattern ${problem}. Give a URL such as 'wss://example.test/chat', ` +
        "a path such as '/chat', '*' for any, a RegExp or a function of a URL.",
      TypeError,
    );

  if (typeof pattern === 'function') {
    return { key: pattern, description, test: ({ href }) => Boolean(pattern(new URL(href))) };
  }
  if (tagOf(pattern) === 'RegExp') {
    // `search` ignores the `lastIndex` that a global RegExp would carry from one URL to the next.
    const test = ({ href, typed }: Address): boolean =>
      href.search(pattern as RegExp) >= 0 || typed.search(pattern as RegExp) >= 0;
    return { key: `RegExp ${String(pattern)}`, description, test };
  }
  if (typeof pattern !== 'string') throw refuse(`is ${description}`);
  if (pattern.trim() === '') throw refuse('is empty');
  if (pattern.includes('#')) throw refuse(`${description} has a fragment, which no socket URL has`);

  const normal = normalise(pattern);
  if (!normal) throw refuse(`${description} is no WebSocket URL and no path`);
  const { origin, path, query } = normal;
  // A wildcard in a host stays in the host, unless it ends the pattern.
  const withinHost = origin.includes('://') && (path !== '' || !origin.endsWith('*'));
  const location = new RegExp(
    `^${toSource(origin, withinHost ? '[^/]*' : '.*')}${toSource(path)}/?$`,
  );
  const hasQuery = query ? compileQuery(query) : undefined;
  return {
    key: origin + path + query,
    description,
    namesHost(address) {
      if (!/:\/\/.*[a-z\d]/.test(origin.replace(/:\d+$/, ''))) return undefined;
      const host = new RegExp(`^${toSource(origin, '[^/:]*')}$`);
      if (!host.test(address.origin) && !host.test(address.originWithPort)) return undefined;
      return origin.includes('*') ? 'by wildcard' : 'exactly';
    },
    test(address): boolean {
      if (hasQuery && !hasQuery(address.search)) return false;
      // A pattern with a wildcard in its host may spell the default port out.
      const origins = origin ? [address.origin, address.originWithPort] : [''];
      return origins.some((each) => location.test(each + address.pathname));
    },
  };
}

/** Accepts one pattern wherever a list is. */
export function compilePatterns(call: string, patterns: unknown): UrlMatcher[] {
  return [patterns].flat().map((pattern) => compilePattern(call, pattern));
}

/** As it is written, or else by its decoded values in any order: clients write one query in several ways. */
function compileQuery(query: string): (search: string) => boolean {
  const toRegExp = (glob: string): RegExp => new RegExp(`^${toSource(glob)}$`, 's');
  const pairsOf = (search: string): [string, string][] => {
    const parameters = new URLSearchParams(search);
    parameters.sort();
    return [...parameters];
  };
  const whole = toRegExp(query);
  const wanted = pairsOf(query).map(([name, value]) => [name, toRegExp(value)] as const);
  return (search) => {
    if (whole.test(search)) return true;
    const found = pairsOf(search);
    return (
      found.length === wanted.length &&
      wanted.every(([name, value], at) => found[at]![0] === name && value.test(found[at]![1]))
    );
  };
}

function normalise(pattern: string): { origin: string; path: string; query: string } | undefined {
  const parts = /^(?:(?:([^/?]+):)?\/\/([^/?]+)|(\*[^/?]*))?([/?].*)?$/.exec(pattern);
  if (!parts) return undefined;
  const [, scheme = '*', host, leadingWildcard = '', rest = ''] = parts;
  const { pathname, search } = new URL(`ws://host${rest}`);
  let origin = leadingWildcard || (rest.startsWith('?') ? '*' : '');
  if (host) {
    origin = `${scheme}://${host}`.toLowerCase().replace(/^http/, 'ws');
    if (!/^(wss?:|[^:]*\*)/.test(origin)) return undefined;
    try {
      if (!origin.includes('*')) origin = new URL(origin).origin;
    } catch {
      return undefined;
    }
  }
  return { origin, path: pathname.replace(/\/$/, ''), query: search };
}

function toSource(glob: string, wildcard = '.*'): string {
  const literals = glob.split(/\*+/).map((part) => part.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  return literals.join(wildcard);
}
