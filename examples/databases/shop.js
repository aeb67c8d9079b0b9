// The system under test: a client that repeats its order until it is confirmed, and a server that charges for it.
import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';

export const SHOP = 'https://shop.test';

/** `charge(order)` is the part that uses the database. */
export function startShop(charge) {
  const server = createServer();
  new WebSocketServer({ server }).on('connection', (socket) => {
    socket.on('error', () => {});
    socket.on('message', async (order) => {
      try {
        await charge(String(order));
        socket.send('confirmed');
      } catch {
        socket.close(1011);
      }
    });
  });
  return server;
}

export function placeOrder(order) {
  const socket = new WebSocket('wss://shop.test/');
  socket.onopen = () => socket.send(order);
  socket.onclose = () => setTimeout(() => placeOrder(order), 1000);
  socket.onmessage = () => {
    socket.onclose = null;
    socket.close();
  };
}
