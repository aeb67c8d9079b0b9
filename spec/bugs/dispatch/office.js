import { serveApp } from 'ws-double/app';
import { Board } from './client/board.js';
import { startServer } from './server/server.js';
import { Store } from './server/store.js';

/** One run's server and store, and the boards that people open, each on a device of their own. */
export class Office {
  store = new Store({ north: ['Flowers', 'Keys'], south: ['Cake'] });
  server;
  #network;
  #bug;

  constructor(network, bug) {
    this.#network = network;
    this.#bug = bug;
    this.server = serveApp('http://dispatch.test', () => startServer(this.store, bug));
  }

  openBoard(user, zone = 'north') {
    return this.#network.device(user).open(() => new Board({ user, zone, bug: this.#bug }));
  }

  /** The open connections on which that person has signed in, oldest first. */
  connectionsOf(user) {
    const isSignIn = (message) => JSON.parse(message).token?.startsWith(`${user}:`);
    return this.server.connections
      .all()
      .filter((connection) => connection.readyState === WebSocket.OPEN)
      .filter((connection) => connection.sentMessages().some(isSignIn));
  }
}
