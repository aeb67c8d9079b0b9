import type { Address } from '../../../network/address.js';
import { compilePattern, type UrlMatcher, type UrlPattern } from '../../../network/url-pattern.js';
import { queryOf, rewrite } from '../shared/url-parts.js';

/** Which engine URLs a pattern stands for. */
export interface Location extends UrlMatcher {
  /** The namespace in the pattern, if it was the URL given to `io()`. */
  readonly namespace: string;
  /** The namespace that the server's own members speak to, for a client with this engine URL. */
  homeOf(address: Address): string;
}

const ENGINE_PARAMETERS = ['EIO', 'transport', 'sid', 't', 'b64'];
const IO_URL = /^((?:[^/?]+:)?\/\/[^/?]+|(?=\/))([^?*]*)(\?.*)?$/;

/**
 * A string has two readings, and the server takes both: the engine's own URL, and the URL given to
 * `io()`, whose path is a namespace.
 */
export function locate(call: string, pattern: UrlPattern, path: string | undefined): Location {
  const literal = compilePattern(call, pattern);
  const parts = typeof pattern === 'string' ? IO_URL.exec(pattern) : null;
  const [, origin = '', given = '', query = ''] = parts ?? [];
  const enginePath = (path ?? '/socket.io').replace(/^\/?/, '/').replace(/\/$/, '');
  const trimmed = given.replace(/\/$/, '');
  const namespace = !trimmed || trimmed === enginePath ? '/' : trimmed;
  const engine = parts && compilePattern(call, origin + (enginePath || '/'));
  const wanted = [...new URLSearchParams(query)];

  const asEngineUrl = (address: Address): boolean =>
    (!parts || (trimmed !== '' && path === undefined)) &&
    (literal.test(address) || literal.test(rewrite(address, address.pathname, ENGINE_PARAMETERS)));

  function asIoUrl(address: Address): boolean {
    if (!engine?.test(address)) return false;
    const found = queryOf(address);
    // One may be missing: `io()` reuses its connection to an origin, with the query that it first had.
    return wanted.every(([name, value]) => value === '*' || (found[name] ?? value) === value);
  }

  return {
    ...literal,
    namespace,
    test: (address) => asEngineUrl(address) || asIoUrl(address),
    homeOf: (address) => (asEngineUrl(address) ? '/' : namespace),
  };
}
