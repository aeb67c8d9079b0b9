import { CookieJar } from './cookie-jar.js';
import { Host } from './host.js';

/** A user's browser, on which the application runs. */
export class Device extends Host {
  /** The cookies that real servers have set, and those of `document.cookie`. */
  readonly cookies = new CookieJar();
  /** The device that a network begins with has none. */
  readonly name: string | undefined;

  constructor(name?: string) {
    super('device');
    this.name = name;
  }
}

/** Code that has no host, such as the test's own or a framework's scheduler, counts as a device's. */
export function isOnDevice(host: Host | undefined): boolean {
  return host === undefined || host.kind === 'device';
}

/** By its kind, since the host may come from another copy of this package. */
export function isDevice(host: Host | undefined): host is Device {
  return host?.kind === 'device';
}
