import type { Address } from '../address.js';

/** What the application asked for. */
export interface Request {
  readonly address: Address;
  readonly protocols: readonly string[];
  /** Further headers, which no browser can set. */
  readonly headers?: Record<string, string>;
  /** The method and all the headers, exactly as a Node client wrote them. */
  readonly written?: { readonly method: string; readonly headers: readonly [string, string][] };
  /** If some headers are still being looked up, this promise resolves once they have been added. */
  readonly complete?: Promise<void>;
}
