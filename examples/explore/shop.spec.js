// A client, its real server and a database, under each kind of fault.
import { WebSocketServer } from 'ws';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';

class OrdersInMemory {
  all = [];
  #ids = new Set();

  /** As a unique key does, it takes each id once. */
  addOnce(id, item) {
    if (!this.#ids.has(id)) this.all.push(item);
    this.#ids.add(id);
  }

  add(item) {
    this.all.push(item);
  }
}

function backend(keepsIdsInDatabase) {
  return (database) => {
    const seen = new Set();
    new WebSocketServer({ port: 8080 }).on('connection', (socket) => {
      socket.on('error', () => {});
      socket.on('message', async (data) => {
        const { id, item } = JSON.parse(data);
        try {
          if (keepsIdsInDatabase) await database.addOnce(id, item);
          else if (!seen.has(id)) await database.add(item);
          seen.add(id);
          socket.send(id);
        } catch {
          // With no answer, the client asks again.
        }
      });
    });
  };
}

/** It sends each order until that is answered, and takes a socket with no answer for dead. */
function openShop() {
  const unanswered = new Map();
  let socket;
  const send = (order) => socket.readyState === WebSocket.OPEN && socket.send(order);
  function connect() {
    socket?.close();
    socket = new WebSocket('wss://example.test/');
    socket.onopen = () => unanswered.forEach(send);
    socket.onmessage = ({ data }) => unanswered.delete(data);
  }
  connect();
  const retry = setInterval(() => unanswered.size > 0 && connect(), 8000);
  return {
    buy(item) {
      const id = crypto.randomUUID();
      unanswered.set(id, JSON.stringify({ id, item }));
      send(unanswered.get(id));
    },
    close() {
      clearInterval(retry);
      socket.close();
    },
  };
}

describe('a shop', () => {
  const buying = (startBackend) => async (network) => {
    const orders = new OrdersInMemory();
    const database = network.dependency('database', orders);
    serveApp('https://example.test', () => startBackend(database));
    const shop = openShop();
    shop.buy('tea');
    await network.runUpTo(2000);
    shop.buy('milk'); // At any moment.
    await network.heal(120_000);
    shop.close();
    await network.heal(10_000);
    expect(orders.all.sort()).toEqual(['milk', 'tea']);
    expect(network.timers()).toEqual([]);
  };
  const options = { kinds: 'all', faults: 1 };

  it('books an order twice if it keeps the ids in memory, and crashes', async () => {
    const error = await explore(buying(backend(false)), { ...options, kinds: ['crash'] }).catch(
      (it) => it,
    );
    expect(error.schedule).toMatch(/^crash:s1@/);
  }, 60_000);

  it('books each order once if the database keeps them', async () => {
    expect((await explore(buying(backend(true)), options)).complete).toBe(true);
  }, 60_000);
});
