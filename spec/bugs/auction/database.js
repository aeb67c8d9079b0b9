const LATENCY_MS = 15;

function travel() {
  return new Promise((resolve) => setTimeout(resolve, LATENCY_MS));
}

/** The auction's database, which outlives the server. A query takes time to arrive, and its answer to return. */
export class Database {
  /** The accepted bids of all lots, oldest first. */
  bids = [];
  #outcomes = new Map();

  findUser(name) {
    return this.#query(() => ({ name }));
  }

  readBids(lot) {
    return this.#query(() => this.bidsOn(lot));
  }

  /** Accepts a bid that beats the lot's highest, in one transaction. A repeated `key` gets its first outcome. */
  placeBid(bid, key) {
    return this.#query(() => {
      if (this.#outcomes.has(key)) return this.#outcomes.get(key);
      const earlier = this.bidsOn(bid.lot);
      const accepted = earlier.every((other) => other.amount < bid.amount);
      const outcome = { accepted };
      if (accepted) {
        outcome.bid = { ...bid, number: earlier.length + 1 };
        this.bids.push(outcome.bid);
      }
      this.#outcomes.set(key, outcome);
      return outcome;
    });
  }

  bidsOn(lot) {
    return this.bids.filter((bid) => bid.lot === lot);
  }

  async #query(run) {
    await travel();
    const result = run();
    await travel();
    return result;
  }
}
