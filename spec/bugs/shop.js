// A shop: a client, a real server and a database. It is sound, but for the one bug that it is asked to have.
import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import { serveApp } from 'ws-double/app';
import { check, openSockets } from './board.js';

const TOKEN_LASTS = 150_000;

class Database {
  orders = [];
  findUser = (name) => ({ name });
  has = (id) => this.orders.some((order) => order.id === id);
  after = (number) => this.orders.slice(number);
  insert = (id, item) =>
    this.orders[this.orders.push({ id, item, number: this.orders.length + 1 }) - 1];
  insertOnce = (id, item) => this.orders.find((order) => order.id === id) ?? this.insert(id, item);
}

function startBackend(database, status, has) {
  const [subscribers, online, issued, booked] = [new Set(), new Map(), new Set(), new Map()];
  Object.assign(status, { subscribers, online });
  let count = 0;

  const server = createServer((request, response) => {
    const token = `${request.url.split('=')[1]}.${Date.now() + TOKEN_LASTS}`;
    issued.add(token);
    response.end(JSON.stringify({ token }));
  });
  const sockets = new WebSocketServer({ noServer: true });

  server.on('upgrade', async (request, socket, head) => {
    if (!has('an async upgrade handler with no error listener')) socket.on('error', () => {});
    const token = request.url.split('=')[1];
    const [name, expires] = token.split('.');
    const isKnown =
      !has('sessions kept in memory, and a client that keeps its token') || issued.has(token);
    const user = isKnown && expires > Date.now() && (await database.findUser(name).catch(() => {}));
    if (!user) return socket.end('HTTP/1.1 401 Unauthorized\r\n\r\n');
    sockets.handleUpgrade(request, socket, head, (client) => welcome(client, user.name));
  });

  function welcome(client, name) {
    online.set(name, [...(online.get(name) ?? []), client]);
    let [queue, isAlive, hasFailed] = [Promise.resolve(), true, false];
    const heartbeat = setInterval(() => {
      if (!isAlive && !has('a server that never drops a silent client')) return client.terminate();
      isAlive = false;
      client.send('{"type":"ping"}');
    }, 30_000);
    client.on('error', () => {});
    client.on('close', () => {
      clearInterval(heartbeat);
      subscribers.delete(client);
      const others = (online.get(name) ?? []).filter((each) => each !== client);
      online.set(name, has("presence that the old socket's close clears") ? [] : others);
    });
    client.on('message', (data) => {
      isAlive = true;
      const work = () => hasFailed || handle(client, JSON.parse(data));
      if (has('a database error that nobody catches')) return void (queue = queue.then(work));
      const before = has('two async handlers that finish out of order') ? Promise.resolve() : queue;
      queue = before.then(work).catch(() => {
        if (has('a database error that is swallowed')) return;
        hasFailed = true;
        client.close(1011);
      });
    });
  }

  async function handle(client, { type, id, item, after }) {
    const send = (message) => client.send(JSON.stringify(message));
    if (type === 'subscribe') return subscribe(client, after);
    if (type !== 'order') return;
    if (has('an answer before the order is stored')) send({ type: 'booked', id });
    const order = await book(id, item);
    const number = has('numbers counted in memory') ? ++count : order.number;
    for (const subscriber of subscribers) subscriber.tell({ ...order, number });
    send({ type: 'booked', id });
  }

  async function book(id, item) {
    if (has('de-duplication kept in memory')) {
      if (!booked.has(id)) booked.set(id, database.insert(id, item));
      return booked.get(id).catch(() => database.insertOnce(id, item));
    }
    const isNew = !(await database.has(id));
    if (has('a check and an insert that are two calls') && isNew) return database.insert(id, item);
    return database.insertOnce(id, item);
  }

  async function subscribe(client, after) {
    const early = [];
    client.tell = (order) => early.push(order);
    const join = () => client.readyState === client.OPEN && subscribers.add(client);
    if (!has("a publish lost between a subscription's read and its start")) join();
    const stored = await database.after(after);
    client.tell = (order) => client.send(JSON.stringify({ type: 'order', ...order }));
    [...stored, ...early].forEach(client.tell);
    join();
  }

  server.listen(3000);
}

class ShopClient {
  items = [];
  /** When it will try again, for the user to see. */
  retryAt;
  #name;
  #has;
  #token;
  #socket;
  #timer;
  #outbox = new Map();
  #failures = 0;
  #isStopped = false;

  constructor(name, has) {
    [this.#name, this.#has] = [name, has];
    this.#connect();
  }

  order(id, item) {
    this.#outbox.set(id, { type: 'order', id, item });
    if (this.#socket?.readyState === WebSocket.OPEN) this.#send(this.#outbox.get(id));
  }

  stop() {
    this.#isStopped = true;
    this.#letGo();
  }

  async #logIn() {
    const has = this.#has;
    const isKept =
      has('a token that is never renewed') ||
      has('sessions kept in memory, and a client that keeps its token');
    if (this.#token && isKept) return this.#token;
    const signal = has('no limit on the token request') ? undefined : AbortSignal.timeout(10_000);
    const response = await fetch(`https://example.test/token?user=${this.#name}`, { signal });
    if (has('no retry after a 429 from the token endpoint') && response.status === 429) {
      return undefined;
    }
    return (this.#token = (await response.json()).token);
  }

  async #connect() {
    this.retryAt = undefined;
    let token;
    try {
      token = await this.#logIn();
    } catch ({ name }) {
      if (this.#has('no retry after a network error') && name === 'TypeError') return;
      return this.#retryLater();
    }
    if (!token || (this.#isStopped && !this.#has('a stop() that the token request outruns'))) {
      return;
    }
    const socket = (this.#socket = new WebSocket(`wss://example.test/orders?token=${token}`));
    this.#watch(10_000);
    socket.onclose = () => this.#retryLater();
    socket.onopen = () => {
      this.#failures = 0;
      this.#watch(45_000);
      this.#send({ type: 'subscribe', after: this.items.length });
      for (const order of this.#outbox.values()) this.#send(order);
    };
    socket.onmessage = ({ data }) => {
      const { type, id, item, number } = JSON.parse(data);
      this.#watch(45_000);
      if (type === 'ping') this.#send({ type: 'pong' });
      else if (type === 'booked') this.#outbox.delete(id);
      else if (number > this.items.length) this.items.push(item);
    };
  }

  #send(message) {
    this.#socket.send(JSON.stringify(message));
  }

  #watch(milliseconds) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#retryLater(), milliseconds);
  }

  #retryLater() {
    this.#letGo();
    if (this.#isStopped) return;
    const jitter = this.#has('no jitter') ? 1 : 0.5 + Math.random() / 2;
    const delay = jitter * Math.min(1000 * 2 ** this.#failures++, 20_000);
    this.retryAt = Date.now() + delay;
    this.#timer = setTimeout(() => this.#connect(), delay);
  }

  #letGo() {
    clearTimeout(this.#timer);
    if (this.#socket) Object.assign(this.#socket, { onmessage: null, onclose: null }).close();
    this.#socket = undefined;
  }
}

function open(network, bug) {
  const [stored, status, has] = [new Database(), {}, (name) => name === bug];
  const database = network.dependency('database', stored);
  serveApp('https://example.test', () => startBackend(database, status, has));
  return { stored, status, join: (name) => new ShopClient(name, has) };
}

/** What a user expects. They name no fault. */
export const shopScenarios = {
  orders: (bug) => async (network) => {
    const { stored, status, join } = open(network, bug);
    const buyer = join('buyer');
    buyer.order('1', 'tea');
    buyer.order('2', 'jam');
    await network.run(3000);
    await network.heal(150_000);
    buyer.order('3', 'ham');
    await network.heal(1000);
    const items = stored.orders.map(({ item }) => item);
    check(`${items}` === 'tea,jam,ham', `The database has [${items}].`);
    check(`${buyer.items}` === `${items}`, `The buyer sees [${buyer.items}].`);
    check(status.online.get('buyer').length > 0, 'The buyer is marked as offline.');
    check(status.subscribers.size === 1, `The server has ${status.subscribers.size} subscribers.`);
  },
  watches: (bug) => async (network) => {
    const { join } = open(network, bug);
    const [buyer, clerk] = [join('buyer'), join('clerk')];
    network.always(() =>
      check(!buyer.retryAt || buyer.retryAt !== clerk.retryAt, 'Both will come back at once.'),
    );
    buyer.order('1', 'tea');
    await network.run(3000);
    await network.heal(150_000);
    check(`${clerk.items}` === 'tea', `The clerk sees [${clerk.items}].`);
  },
  leaves: (bug) => async (network) => {
    const buyer = open(network, bug).join('buyer');
    await network.runUpTo(1000);
    buyer.stop();
    await network.heal(100_000);
    check(openSockets().length === 0, 'A socket is open after stop().');
  },
};
