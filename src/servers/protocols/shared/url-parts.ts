import type { Address } from '../../../network/address.js';
import type { Connection } from '../../../network/connection/connection.js';

/** The parameters of a URL's query. Of repeated ones, the last counts. */
export function queryOf({ search }: Address): Record<string, string> {
  return Object.fromEntries(new URLSearchParams(search));
}

/** The same origin, with another path and without these parameters. */
export function rewrite(address: Address, pathname: string, dropped: readonly string[]): Address {
  const kept = address.search
    .slice(1)
    .split('&')
    .filter((pair) => pair && !dropped.includes(pair.split('=')[0]!));
  const search = kept.length > 0 ? `?${kept.join('&')}` : '';
  const href = address.origin + pathname + search;
  return { ...address, href, typed: href, pathname, search };
}

/** A connection's request headers, with their names in lower case as servers give them. */
export function headersOf({ request }: Connection): Record<string, string> {
  const entries = Object.entries(request.headers ?? {});
  return Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value]));
}
