// Two classic bugs of a whole system, each with its fixed twin.
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { WebSocketServer } from 'ws';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { ChatClient } from '../chat/chat-client.js';

function createShop(remembersIds) {
  const [server, orders] = [createServer(), []];
  new Server(server).on('connection', (socket) =>
    socket.on('buy', (id, done) => {
      if (!remembersIds || !orders.includes(id)) orders.push(id);
      done();
    }),
  );
  return { server, orders };
}

function createPresence(checksSocket) {
  const sockets = new WebSocketServer({ noServer: true });
  const online = new Map();
  sockets.on('connection', (socket, { url }) => {
    online.set(url, socket);
    socket.on('close', () => (!checksSocket || online.get(url) === socket) && online.delete(url));
  });
  return { sockets, online };
}

describe('explore() on a real server finds', () => {
  const buying = (isFixed) => async (network) => {
    const { server, orders } = createShop(isFixed);
    serveApp('https://example.test', server);
    const client = io('https://example.test', { forceNew: true, retries: 9, ackTimeout: 10_000 });
    client.emit('buy', 'order-1');
    await network.run(1000);
    await network.heal(120_000);
    expect(orders).toEqual(['order-1']);
  };

  it('a retried order that is booked twice', async () => {
    const { message } = await explore(buying(false)).catch((error) => error);
    expect(message).toMatch(/^Fails after 1 fault[^]*Unexpected \$\[1\] = 'order-1'/);
    expect((await explore(buying(true), { faults: 1 })).complete).toBe(true);
  }, 120_000);

  const presence = (isFixed) => async (network) => {
    const { sockets, online } = createPresence(isFixed);
    serveApp('/chat', sockets);
    new ChatClient('wss://example.test/chat').connect();
    await network.run(1000);
    await network.heal(120_000);
    expect(online.has('/chat')).toBe(true);
  };

  it("a user who is marked offline by the old socket's late close", async () => {
    const { schedule } = await explore(presence(false)).catch((error) => error);
    expect(schedule).toMatch(/^linger:c1@0ms#\d$/);
    expect((await explore(presence(true))).complete).toBe(true);
  }, 120_000);
});
