import { io } from 'socket.io-client';
import { flushServersAsync, install, uninstall } from 'ws-double/jest';
import { serveSocketIo } from 'ws-double/socket.io';

let client;
beforeEach(() => install());
afterEach(async () => {
  client.disconnect();
  await flushServersAsync();
  uninstall();
});

it('joins a room, and hears the news', async () => {
  const server = serveSocketIo('https://example.test');
  server.on('join', (room) => ({ room, members: 3 })); // The result is the acknowledgement.

  client = io('https://example.test');
  const news = [];
  client.on('news', (text) => news.push(text));
  expect(await client.emitWithAck('join', 'lobby')).toEqual({ room: 'lobby', members: 3 });

  server.emit('news', 'Extra');
  await flushServersAsync();
  expect(news).toEqual(['Extra']);
});
