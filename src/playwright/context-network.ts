import type { BrowserContext } from '@playwright/test';
import type { Address } from '../network/address.js';
import type { Connection } from '../network/connection/connection.js';
import { Device } from '../network/device.js';
import { BrowserHeaders } from './browser-headers.js';

/** The network as the documents and workers of one browser context have it: online or not, and with its headers and cookies. */
export class ContextNetwork {
  /** Whether this is the context of the test's own `page`, where every socket is faked. */
  isTestsOwn: boolean;
  readonly browserHeaders: BrowserHeaders;
  readonly #context: BrowserContext;
  /** The device belongs to no test's network, since a context may outlive a test. */
  readonly #device = new Device();
  readonly #liveConnections = new Set<Connection>();

  constructor(context: BrowserContext, isTestsOwn: boolean) {
    this.#context = context;
    this.isTestsOwn = isTestsOwn;
    this.browserHeaders = new BrowserHeaders(context);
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
    for (const connection of this.#liveConnections) device.whenOnline(connection.interrupt());
  }

  whenOnline(action: () => void): void {
    this.#device.whenOnline(action);
  }

  /** From now on, the connection goes silent while the context is offline. */
  add(connection: Connection): void {
    const live = this.#liveConnections;
    for (const earlier of live) {
      if (!earlier.network.isActive) live.delete(earlier);
    }
    live.add(connection);
    connection.history.observe(({ type }) => {
      if (type === 'close') live.delete(connection);
    });
  }

  /** The `Cookie` header, if any, that the browser would add to a handshake from a document of that origin. */
  async cookiesFor({ href }: Address, origin: string): Promise<Record<string, string>> {
    const url = href.replace(/^ws/, 'http');
    const isSameSite = origin.startsWith('http') && siteOf(origin) === siteOf(url);
    // The look-up fails if the context has closed.
    const stored = await this.#context.cookies(url).catch(() => []);
    const cookies = stored
      .filter(({ sameSite }) => isSameSite || sameSite === 'None')
      .sort((first, second) => second.path.length - first.path.length)
      .map(({ name, value }) => (name ? `${name}=${value}` : value));
    return cookies.length > 0 ? { Cookie: cookies.join('; ') } : {};
  }
}

/** Takes the last two labels of a host's name as its site, which is right for all but suffixes such as co.uk. */
function siteOf(url: string): string {
  const { hostname } = new URL(url);
  const isIpAddress = /^[\d.]+$/.test(hostname);
  return isIpAddress ? hostname : hostname.split('.').slice(-2).join('.');
}
