import type { BrowserContext } from '@playwright/test';
import type { Address } from '../network/address.js';
import type { Connection } from '../network/connection/connection.js';
import { Device } from '../network/device.js';

/** By its last two labels, which is right for all but suffixes such as co.uk. */
const siteOf = (url: string): string => {
  const { hostname } = new URL(url);
  return /^[\d.]+$/.test(hostname) ? hostname : hostname.split('.').slice(-2).join('.');
};

/** What the documents and workers of one browser context have in common: its cookies and its network. */
export class Surroundings {
  /** Whether it is the test's own context, where every socket is faked. */
  isOwn: boolean;
  readonly #context: BrowserContext;
  /** It outlives a test's network if its context does. */
  readonly #device = new Device();
  readonly #live = new Set<Connection>();

  constructor(context: BrowserContext, isOwn: boolean) {
    this.#context = context;
    this.isOwn = isOwn;
  }

  get isOffline(): boolean {
    return this.#device.isOffline;
  }

  /** As Chromium does: an open socket goes silent, and what it held arrives once it is back. */
  setOffline(isOffline: boolean): void {
    const device = this.#device;
    if (!isOffline) return device.goOnline();
    if (device.isOffline) return;
    device.goOffline();
    for (const connection of this.#live) device.whenOnline(connection.interrupt());
  }

  whenOnline(action: () => void): void {
    this.#device.whenOnline(action);
  }

  add(connection: Connection): void {
    for (const each of this.#live) if (!each.network.isActive) this.#live.delete(each);
    this.#live.add(connection);
    connection.history.observe(({ type }) => type === 'close' && this.#live.delete(connection));
  }

  /** The `Cookie` header, if any, that the browser would add to a handshake from a document of that origin. */
  async cookiesFor({ href }: Address, origin: string): Promise<Record<string, string>> {
    const url = `http${href.slice(2)}`;
    const isSameSite = origin.startsWith('http') && siteOf(origin) === siteOf(url);
    // A context that has closed has none.
    const cookies = (await this.#context.cookies(url).catch(() => []))
      .filter(({ sameSite }) => isSameSite || sameSite === 'None')
      .sort((a, b) => b.path.length - a.path.length)
      .map(({ name, value }) => (name ? `${name}=${value}` : value));
    return cookies.length > 0 ? { Cookie: cookies.join('; ') } : {};
  }
}
