import type { Address } from '../../../network/address.js';
import { compilePattern, type UrlMatcher, type UrlPattern } from '../../../network/url-pattern.js';
import { queryOf, rewrite } from '../shared/url-parts.js';

/** Which engine URLs a pattern stands for. */
export interface Location extends UrlMatcher {
  /** The namespace in the pattern, if it was the URL given to `io()`. */
  readonly namespace: string;
  /** The namespace behind `server.on()` and `server.emit()`, for a client with this engine URL. */
  defaultNamespaceFor(address: Address): string;
}

const ENGINE_PARAMETERS = ['EIO', 'transport', 'sid', 't', 'b64'];
/** Splits a pattern that could be given to `io()` into its origin, its path and its query. */
const IO_URL = /^((?:[^/?]+:)?\/\/[^/?]+|(?=\/))([^?*]*)(\?.*)?$/;

/**
 * A string has two readings, and the server takes both: the engine's own URL, and the URL given to
 * `io()`, whose path is a namespace.
 */
export function locate(call: string, pattern: UrlPattern, path: string | undefined): Location {
  const literal = compilePattern(call, pattern);
  const parts = typeof pattern === 'string' ? IO_URL.exec(pattern) : null;
  const [, origin = '', givenPath = '', query = ''] = parts ?? [];
  const enginePath = (path ?? '/socket.io').replace(/^\/?/, '/').replace(/\/$/, '');
  const patternPath = givenPath.replace(/\/$/, '');
  const namespace = !patternPath || patternPath === enginePath ? '/' : patternPath;
  const engineMatcher = parts && compilePattern(call, origin + (enginePath || '/'));
  const wantedParameters = [...new URLSearchParams(query)];
  // An origin alone names no engine. Nor does a path, if the option `path` names the engine's.
  const mayBeEngineUrl = !parts || (patternPath !== '' && path === undefined);

  function matchesAsEngineUrl(address: Address): boolean {
    if (!mayBeEngineUrl) return false;
    return (
      literal.test(address) || literal.test(rewrite(address, address.pathname, ENGINE_PARAMETERS))
    );
  }

  function matchesAsIoUrl(address: Address): boolean {
    if (!engineMatcher?.test(address)) return false;
    const found = queryOf(address);
    // A parameter may be missing: `io()` reuses its connection to an origin, with its first query.
    return wantedParameters.every(
      ([name, value]) => value === '*' || (found[name] ?? value) === value,
    );
  }

  return {
    ...literal,
    namespace,
    test: (address) => matchesAsEngineUrl(address) || matchesAsIoUrl(address),
    defaultNamespaceFor: (address) => (matchesAsEngineUrl(address) ? '/' : namespace),
  };
}
