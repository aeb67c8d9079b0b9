import type { Installation } from '../../installation/installation.js';
import type { HttpExchange } from '../../network/http/http-exchange.js';
import { showCookiesOn } from '../../platform/http/document-cookie.js';
import type { Backend } from './backend.js';
import type { Headers } from './client-headers.js';

/** What the sockets and the requests of one served application share. */
export class Site {
  readonly installation: Installation;
  readonly backend: Backend;
  /** The requests under way. */
  readonly requests = new Set<HttpExchange>();
  readonly isOffline: () => boolean;
  /** The option `headers`. */
  readonly extraHeaders: Headers;
  /** Called each time before the server's code runs, since the test may have changed clocks. */
  readonly prepareClock: () => void;

  constructor(
    installation: Installation,
    backend: Backend,
    added: Headers,
    isOffline: () => boolean,
    prepareClock: () => void,
  ) {
    const { device } = installation.network;
    device.own(showCookiesOn(installation.global, device.cookies));
    this.installation = installation;
    this.backend = backend;
    this.extraHeaders = added;
    this.isOffline = isOffline;
    this.prepareClock = prepareClock;
  }

  /** Passes on what the server has done. Not at once: the application's listeners must not run inside the server's own `send()`. */
  passOn(action: () => void): void {
    if (this.installation.isActive) this.installation.network.scheduler.deferringEvents(action);
  }
}
