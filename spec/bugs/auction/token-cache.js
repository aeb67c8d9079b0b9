import { fetchJson } from './fetch-json.js';

const RENEWAL_MARGIN_MS = 30_000;

/** Keeps one user's access token, and fetches another when that one is nearly spent. */
export class TokenCache {
  #url;
  #bug;
  #token;
  #renewAt = 0;

  constructor(url, bug) {
    this.#url = url;
    this.#bug = bug;
  }

  async get() {
    if (this.#isUsable()) return this.#token;
    const hasTimeout = this.#bug !== 'tokenRequestHangs';
    const { token, lifetimeMs } = await fetchJson(this.#url, { method: 'POST', hasTimeout });
    const usableMs = lifetimeMs - RENEWAL_MARGIN_MS;
    this.#token = token;
    this.#renewAt = Date.now() + usableMs;
    if (this.#bug === 'tokenAgeIgnoresSleep') {
      setTimeout(() => {
        this.#token = undefined;
      }, usableMs);
    }
    return token;
  }

  noteRefusal() {
    this.#renewAt = 0;
  }

  #isUsable() {
    if (this.#token === undefined) return false;
    if (this.#bug === 'expiredTokenIsReused' || this.#bug === 'tokenAgeIgnoresSleep') return true;
    return Date.now() < this.#renewAt;
  }
}
