import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';

const TOKEN_LIFETIME_MS = 300_000;
const PING_INTERVAL_MS = 20_000;
const IDLE_LIMIT_MS = 30_000;
const DATABASE_RETRY_MS = 1000;
const INTERNAL_ERROR = 1011;
const TOKEN_REFUSED = 4401;

function send(socket, message) {
  if (socket.readyState === socket.OPEN) socket.send(JSON.stringify(message));
}

/** The auction's server: tokens and bid histories over HTTP, and live bids and presence over a WebSocket. */
export class AuctionServer {
  #database;
  #bug;
  #webSockets;
  #sessions = new Set();
  #present = new Set();
  #presenceVersion = 0;
  #startedAt = Date.now();

  constructor(database, bug) {
    this.#database = database;
    this.#bug = bug;
  }

  get socketCount() {
    return this.#webSockets.clients.size;
  }

  listen(port) {
    const http = createServer((request, response) => this.#answer(request, response));
    this.#webSockets = new WebSocketServer({ server: http });
    this.#webSockets.on('connection', (socket) => this.#accept(socket));
    return http.listen(port, '127.0.0.1');
  }

  async #answer(request, response) {
    const [, resource, name] = request.url.split('/');
    response.setHeader('content-type', 'application/json');
    if (resource === 'tokens') {
      const token = { user: name, expiresAt: Date.now() + TOKEN_LIFETIME_MS };
      response.end(JSON.stringify({ token, lifetimeMs: TOKEN_LIFETIME_MS }));
    } else {
      await this.#sendHistory(name, response);
    }
  }

  async #sendHistory(lot, response) {
    try {
      response.end(JSON.stringify(await this.#database.readBids(lot)));
    } catch {
      response.writeHead(500).end();
    }
  }

  #accept(socket) {
    const session = { socket, user: undefined, lots: new Set() };
    // Each message waits for the one before, so that bids keep their order and follow the sign-in.
    let queue = Promise.resolve();
    socket.on('message', (data) => {
      queue = queue
        .then(() => this.#handle(session, JSON.parse(data)))
        .catch(() => socket.close(INTERNAL_ERROR));
    });
    socket.on('error', () => socket.terminate());
    socket.on('close', () => this.#leave(session));
    this.#dropWhenSilent(socket);
  }

  #dropWhenSilent(socket) {
    let heardAt = Date.now();
    const noteLife = () => {
      heardAt = Date.now();
    };
    socket.on('message', noteLife);
    // A browser answers pings even while it slows a hidden tab's timers.
    if (this.#bug !== 'hiddenTabCountsAsDead') socket.on('pong', noteLife);
    const timer = setInterval(() => {
      if (Date.now() - heardAt > IDLE_LIMIT_MS) socket.terminate();
      else socket.ping();
    }, PING_INTERVAL_MS);
    socket.on('close', () => clearInterval(timer));
  }

  async #handle(session, message) {
    if (message.type === 'hello') {
      await this.#signIn(session, message.token);
      return;
    }
    if (session.user === undefined) return;
    if (message.type === 'ping') {
      send(session.socket, { type: 'pong' });
    } else if (message.type === 'watch') {
      session.lots.add(message.lot);
      send(session.socket, { type: 'watching', lot: message.lot });
    } else if (message.type === 'bid') {
      await this.#placeBid(session, message);
    }
  }

  async #signIn(session, token) {
    const { socket } = session;
    if (token.expiresAt <= Date.now()) {
      socket.close(TOKEN_REFUSED);
      return;
    }
    const user = await this.#database.findUser(token.user);
    if (socket.readyState !== socket.OPEN && this.#bug !== 'closeDuringSignInLeavesGhost') return;
    session.user = user.name;
    this.#sessions.add(session);
    this.#present.add(user.name);
    send(socket, { type: 'welcome' });
    this.#announcePresence();
  }

  #leave(session) {
    if (!this.#sessions.delete(session)) return;
    const hasAnother = [...this.#sessions].some((other) => other.user === session.user);
    if (hasAnother && this.#bug !== 'oldSocketTakesUserOffline') return;
    this.#present.delete(session.user);
    this.#announcePresence();
  }

  #announcePresence() {
    this.#presenceVersion += 1;
    const message = {
      type: 'presence',
      users: [...this.#present].sort(),
      version: this.#presenceVersion,
    };
    for (const { socket } of this.#sessions) send(socket, message);
  }

  async #placeBid(session, { id, lot, amount }) {
    // A key that holds the start time is only known to this process, like a cache in memory.
    const key = this.#bug === 'restartForgetsBidIds' ? `${this.#startedAt}/${id}` : id;
    const outcome = await this.#store({ id, lot, amount, user: session.user }, key);
    send(session.socket, { type: 'outcome', id, accepted: outcome.accepted });
    if (!outcome.accepted) return;
    for (const watcher of this.#sessions) {
      if (watcher.lots.has(lot)) send(watcher.socket, { type: 'bid', bid: outcome.bid });
    }
  }

  // A failed write may have been committed, so the server repeats it until it knows the outcome.
  async #store(bid, key) {
    for (;;) {
      try {
        return await this.#database.placeBid(bid, key);
      } catch {
        await new Promise((resolve) => setTimeout(resolve, DATABASE_RETRY_MS));
      }
    }
  }
}
