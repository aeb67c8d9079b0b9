import { io as connect } from 'socket.io-client';
import { flushServersAsync, install, uninstall } from 'ws-double/jest';
import { serveSocketIo } from 'ws-double/socket.io';

const clients = [];
const io = (...args) => clients[clients.push(connect(...args)) - 1];
const next = (emitter, event) => new Promise((resolve) => emitter.once(event, resolve));

beforeEach(() => install());
afterEach(async () => {
  for (const client of clients.splice(0)) client.disconnect();
  await flushServersAsync();
  uninstall();
});

it('runs the handlers of a real server', async () => {
  const server = serveSocketIo('https://example.test/chat');
  server.on('connection', (socket) => {
    socket.on('join', (room, done) => {
      socket.join(room);
      done({ members: 3 });
    });
  });

  const client = io('https://example.test/chat');
  expect(await client.emitWithAck('join', 'lobby')).toEqual({ members: 3 });

  server.to('lobby').emit('news', 'Hello');
  expect(await next(client, 'news')).toBe('Hello');
  client.emit('say', 'Hi');
  expect(await server.nextEvent('say')).toEqual(['Hi']);
});

it('takes a custom path, by its option or as the pattern', async () => {
  serveSocketIo('https://one.example.test', { path: '/live' }).on('who', () => 'one');
  serveSocketIo('https://two.example.test/live').on('who', () => 'two');
  for (const name of ['one', 'two']) {
    const client = io(`https://${name}.example.test`, { path: '/live' });
    expect(await client.emitWithAck('who')).toBe(name);
  }
});

it('has a server for each namespace of one origin', async () => {
  const urls = ['/a', '/b'].map((name) => `https://shared.example.test${name}`);
  for (const url of urls) serveSocketIo(url).on('who', () => url);
  expect(await Promise.all(urls.map((url) => io(url).emitWithAck('who')))).toEqual(urls);
});

it("hears of each client's end", async () => {
  const server = serveSocketIo('https://example.test');
  const client = io('https://example.test');
  await next(client, 'connect');
  const reason = new Promise((resolve) => server.on('disconnect', resolve));
  client.disconnect();
  expect([await reason, server.clients()]).toEqual(['client namespace disconnect', []]);
});

it('says which events came instead, until they are cleared', async () => {
  const server = serveSocketIo('https://example.test');
  io('https://example.test').emit('jion', 'lobby', 7);
  await flushServersAsync();
  await expect(server.nextEvent('join', { timeout: 5 })).rejects.toThrow(
    `event 'jion' ("lobby", 7)`,
  );
  server.clearReceived();
  expect(server.received('jion')).toEqual([]);
  await expect(server.nextEvent('jion', { timeout: 5 })).rejects.toThrow('timed out');
});
