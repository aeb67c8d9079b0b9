import assert from 'node:assert/strict';
import { serveApp } from 'ws-double/app';
import { AuctionClient } from './client.js';
import { Database } from './database.js';
import { AuctionServer } from './server.js';

const HOST = 'auction.test';
const LOT = 'clock';
const RECOVERY_MS = 120_000;

/** Starts the server and its database, and holds the checks that the scenarios share. */
class Auction {
  database = new Database();
  #bug;
  #server;

  constructor(network, bug) {
    this.#bug = bug;
    const database = network.dependency('database', this.database);
    serveApp(`http://${HOST}`, () => {
      this.#server = new AuctionServer(database, bug);
      return this.#server.listen(80);
    });
  }

  join(user) {
    const page = new AuctionClient(HOST, this.#bug);
    page.signIn(user);
    page.watch(LOT);
    return page;
  }

  /** Checks that just these pages are connected, and that each shows the truth. */
  assertInRoom(...pages) {
    const users = pages.map((page) => page.user).sort();
    for (const page of pages) {
      assert.ok(page.isLive, `${page.user} is not connected.`);
      assert.deepEqual(page.present, users, `${page.user} sees the wrong people.`);
      assert.deepEqual(
        page.lots.get(LOT).bids,
        this.database.bidsOn(LOT),
        `${page.user} sees the wrong bids.`,
      );
      for (const bid of page.ownBids) this.#assertRecorded(bid);
    }
    assert.equal(
      this.#server.socketCount,
      pages.length,
      'The server should have one socket for each user.',
    );
  }

  #assertRecorded(bid) {
    const stored = this.database.bids.find(({ id }) => id === bid.id);
    if (stored) {
      assert.equal(stored.user, bid.user, `The bid ${bid.id} is charged to someone else.`);
    }
    // A user who signs out before the answer has been told that the outcome is unknown.
    if (bid.status === 'unknown') return;
    assert.equal(
      bid.status,
      stored ? 'accepted' : 'outbid',
      `The bid ${bid.id} is shown as ${bid.status}.`,
    );
  }
}

function biddingWar(bug) {
  return async (network) => {
    const auction = new Auction(network, bug);
    const ann = auction.join('ann');
    const bob = auction.join('bob');
    await network.run(2000);
    ann.bid(LOT, 10);
    await network.runUpTo(3000);
    bob.bid(LOT, 20);
    await network.run(3000);
    ann.bid(LOT, 30);
    await network.run(3000);
    await network.heal(RECOVERY_MS);
    auction.assertInRoom(ann, bob);
    assert.equal(auction.database.bids.at(-1).amount, 30, 'The highest bid should win.');
  };
}

function raisingOwnBid(bug) {
  return async (network) => {
    const auction = new Auction(network, bug);
    const ann = auction.join('ann');
    const bob = auction.join('bob');
    await network.run(2000);
    ann.bid(LOT, 10);
    await network.runUpTo(3000);
    ann.bid(LOT, 20);
    await network.run(3000);
    await network.heal(RECOVERY_MS);
    auction.assertInRoom(ann, bob);
    const amounts = auction.database.bids.map((bid) => bid.amount);
    assert.deepEqual(amounts, [10, 20], 'With no rival, each bid should stand.');
  };
}

function leaving(bug) {
  return async (network) => {
    const auction = new Auction(network, bug);
    const ann = auction.join('ann');
    const bob = auction.join('bob');
    await network.run(2000);
    await network.runUpTo(10_000);
    bob.signOut();
    await network.run(2000);
    await network.heal(RECOVERY_MS);
    auction.assertInRoom(ann);
    ann.signOut();
    await network.heal(RECOVERY_MS);
    auction.assertInRoom();
    assert.deepEqual(network.timers(), [], 'A page that has signed out should be idle.');
  };
}

function sharedComputer(bug) {
  return async (network) => {
    const auction = new Auction(network, bug);
    const shared = auction.join('ann');
    const bob = auction.join('bob');
    await network.run(2000);
    shared.bid(LOT, 10);
    await network.runUpTo(3000);
    shared.signOut();
    await network.run(2000);
    shared.signIn('cy');
    shared.watch(LOT);
    await network.run(2000);
    shared.bid(LOT, 20);
    await network.heal(RECOVERY_MS);
    auction.assertInRoom(shared, bob);
  };
}

function longSale(bug) {
  return async (network) => {
    const auction = new Auction(network, bug);
    const ann = auction.join('ann');
    const bob = auction.join('bob');
    for (const amount of [10, 20, 30]) {
      await network.run(120_000);
      ann.bid(LOT, amount);
    }
    await network.heal(RECOVERY_MS);
    auction.assertInRoom(ann, bob);
    // A run has at most two faults, and each may cost a page its connection once.
    for (const page of [ann, bob]) {
      assert.ok(page.reconnections <= 2, `${page.user} keeps reconnecting.`);
    }
  };
}

/** Each takes the name of a bug, or nothing for the sound system, and returns a scenario for `explore()`. */
export const SCENARIOS = { biddingWar, raisingOwnBid, leaving, sharedComputer, longSale };
