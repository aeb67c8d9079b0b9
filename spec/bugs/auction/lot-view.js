import { fetchJson } from './fetch-json.js';

const RETRY_MS = 2000;

/** What the page shows of one lot: its history from HTTP, merged with the bids that arrive live. */
export class LotView {
  hasLoaded = false;
  #url;
  #bug;
  #bids = new Map();

  constructor(url, bug) {
    this.#url = url;
    this.#bug = bug;
  }

  get bids() {
    return [...this.#bids.values()].sort((a, b) => a.number - b.number);
  }

  add(bid) {
    this.#bids.set(bid.number, bid);
  }

  async load() {
    let history;
    try {
      history = await fetchJson(this.#url);
    } catch {
      setTimeout(() => this.load(), RETRY_MS);
      return;
    }
    if (this.#bug === 'lateHistoryErasesLiveBids') this.#bids.clear();
    for (const bid of history) this.add(bid);
    this.hasLoaded = true;
  }
}
