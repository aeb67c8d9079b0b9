import { CookieJar } from './cookie-jar.js';
import { Host } from './host.js';

/** A user's browser, on which the application runs. */
export class Device extends Host {
  /** The cookies that real servers have set, and those of `document.cookie`. */
  readonly cookies = new CookieJar();

  constructor() {
    super('device');
  }
}

/** Code that has no host, such as the test's own or a framework's scheduler, counts as a device's. */
export function isOnDevice(host: Host | undefined): boolean {
  return host === undefined || host.kind === 'device';
}
