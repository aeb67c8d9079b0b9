import type { Address } from '../address.js';

/** What the application asked for. */
export interface Request {
  readonly address: Address;
  readonly protocols: readonly string[];
  /** Further headers, which no browser can set. */
  readonly headers?: Record<string, string>;
  /** A Node client's own words: its method, and all its headers. */
  readonly written?: { readonly method: string; readonly headers: readonly [string, string][] };
  /** Set if some headers are still being looked up, and resolves when they are in. */
  readonly complete?: Promise<void>;
}
