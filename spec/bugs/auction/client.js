import { Connection } from './connection.js';
import { LotView } from './lot-view.js';

/** The auction's page. A user signs in, watches lots, bids, and sees who else is in the room. */
export class AuctionClient {
  user;
  /** The names of the users in the room. */
  present = [];
  /** Each bid made on this page. Its `status` is `pending`, `accepted`, `outbid` or `unknown`. */
  ownBids = [];
  /** The views of the watched lots, by name. */
  lots = new Map();
  /** How often the page has shown "Reconnected". */
  reconnections = 0;
  #host;
  #bug;
  #connection;
  #outbox = new Map();
  #lotsSent = new Set();
  #presenceVersion = 0;
  #wasWelcomed = false;

  constructor(host, bug) {
    this.#host = host;
    this.#bug = bug;
  }

  get isLive() {
    return this.#connection?.state === 'live';
  }

  signIn(user) {
    this.user = user;
    this.#wasWelcomed = false;
    this.#presenceVersion = 0;
    this.#connection = new Connection({
      host: this.#host,
      user,
      bug: this.#bug,
      onMessage: (message) => this.#receive(message),
    });
    this.#connection.start();
  }

  signOut() {
    this.#connection.stop();
    this.user = undefined;
    this.present = [];
    this.lots.clear();
    this.#lotsSent.clear();
    for (const bid of this.#outbox.values()) bid.status = 'unknown';
    if (this.#bug !== 'outboxPassesToNextUser') this.#outbox.clear();
  }

  watch(lot) {
    this.lots.set(lot, new LotView(`http://${this.#host}/lots/${lot}`, this.#bug));
    if (this.isLive) this.#sendWatch(lot);
  }

  bid(lot, amount) {
    const bid = {
      id: `${this.user}-${this.ownBids.length + 1}`,
      user: this.user,
      lot,
      amount,
      status: 'pending',
    };
    this.ownBids.push(bid);
    this.#outbox.set(bid.id, bid);
    const maySend = this.#bug === 'newBidOvertakesOutbox' ? this.#connection.isOpen : this.isLive;
    if (maySend) this.#sendBid(bid);
  }

  #sendWatch(lot) {
    if (this.#lotsSent.has(lot) && this.#bug === 'watchesAreSentOnce') return;
    this.#lotsSent.add(lot);
    this.#connection.send({ type: 'watch', lot });
    if (this.#bug === 'historyIsReadBeforeWatching') this.lots.get(lot).load();
  }

  #sendBid({ id, lot, amount }) {
    this.#connection.send({ type: 'bid', id, lot, amount });
    if (this.#bug === 'sentBidIsNotRetried') this.#outbox.delete(id);
  }

  #receive(message) {
    if (message.type === 'welcome') this.#resume();
    else if (message.type === 'watching') this.#catchUp(message.lot);
    else if (message.type === 'bid') this.lots.get(message.bid.lot)?.add(message.bid);
    else if (message.type === 'outcome') this.#settle(message);
    else if (message.type === 'presence') this.#showPresence(message);
  }

  #resume() {
    if (this.#wasWelcomed) this.reconnections += 1;
    this.#wasWelcomed = true;
    // A restarted server counts from zero again.
    if (this.#bug !== 'versionOutlivesServer') this.#presenceVersion = 0;
    for (const lot of this.lots.keys()) this.#sendWatch(lot);
    for (const bid of this.#outbox.values()) this.#sendBid(bid);
  }

  // The history is read once the server sends live bids, so that no bid falls between the two.
  #catchUp(lot) {
    const view = this.lots.get(lot);
    if (view === undefined || this.#bug === 'historyIsReadBeforeWatching') return;
    if (view.hasLoaded && this.#bug === 'missedBidsAreNotFetched') return;
    view.load();
  }

  #settle({ id, accepted }) {
    this.#outbox.delete(id);
    this.ownBids.find((bid) => bid.id === id).status = accepted ? 'accepted' : 'outbid';
  }

  #showPresence({ users, version }) {
    if (version <= this.#presenceVersion) return;
    this.#presenceVersion = version;
    this.present = users;
  }
}
