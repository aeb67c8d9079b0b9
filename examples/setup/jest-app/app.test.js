const { createServer } = require('node:http');
const { Server } = require('socket.io');
const { io } = require('socket.io-client');
const { flushServersAsync, install, uninstall } = require('ws-double');
const { serveApp } = require('ws-double/app');

beforeEach(() => install());
afterEach(() => uninstall());

it('reaches the real Socket.IO server, and upgrades', async () => {
  const server = createServer();
  new Server(server).on('connection', (it) => it.on('how', (done) => done(it.conn.transport.name)));
  serveApp('https://example.test', server);

  const client = io('https://example.test');
  await flushServersAsync();
  expect(await client.emitWithAck('how')).toBe('websocket');
  client.disconnect();
});
