import { request, requestInTime } from './api.js';

const EXPIRY_MARGIN_MS = 10_000;

/** Gets the short-lived token that opens a connection, and keeps it while it is good. */
export class Tokens {
  #user;
  #bug;
  #token;
  #goodUntil = 0;

  constructor(user, bug) {
    this.#user = user;
    this.#bug = bug;
  }

  async get() {
    if (this.#token && this.#bug === 'keeps-first-token') return this.#token;
    if (this.#token && Date.now() < this.#goodUntil) return this.#token;

    const ask = this.#bug === 'token-request-has-no-timeout' ? request : requestInTime;
    const grant = await ask(`/tokens?user=${this.#user}`, { method: 'POST' });
    const looksExpired = Date.now() > grant.expiresAt - EXPIRY_MARGIN_MS;
    if (looksExpired && this.#bug === 'judges-token-by-own-clock') {
      throw new Error('The new token has expired.');
    }
    this.#token = grant.token;
    this.#goodUntil = Date.now() + grant.lifetimeMs - EXPIRY_MARGIN_MS;
    return grant.token;
  }

  /** Notes that the server turned the token down. */
  expire() {
    this.#goodUntil = -Infinity;
  }
}
