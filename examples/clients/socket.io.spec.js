import { io } from 'socket.io-client';
import { flushServers, install, uninstall } from 'ws-double/jest';
import { serveSocketIo } from 'ws-double/socket.io';

const ORIGIN = 'https://example.test';
const HOUR = 3_600_000;

beforeEach(() => {
  install();
  jest.useFakeTimers({ doNotFake: ['nextTick'] });
});
afterEach(() => {
  jest.useRealTimers();
  uninstall();
});

const connect = (namespace = '', options = {}) =>
  io(ORIGIN + namespace, { transports: ['websocket'], forceNew: true, ...options });
const next = (emitter, event) =>
  new Promise((resolve) => emitter.once(event, (...args) => resolve(args)));

async function connected(...args) {
  const client = connect(...args);
  await next(client, 'connect');
  return client;
}

it('exchanges events and acknowledgements', async () => {
  const server = serveSocketIo('https://example.test');
  server.on('join', (room) => ({ room, members: 3 }));

  const client = io('https://example.test', { transports: ['websocket'] });
  expect(await client.emitWithAck('join', 'lobby')).toEqual({ room: 'lobby', members: 3 });
  expect(server.received('join')).toEqual([['lobby']]);

  const news = new Promise((resolve) => client.on('news', resolve));
  server.emit('news', 'Hello');
  expect(await news).toBe('Hello');
  client.disconnect();
});

it("gives the client's acknowledgement to the server", async () => {
  const server = serveSocketIo(ORIGIN);
  (await connected()).on('double', (number, acknowledge) => acknowledge(2 * number));
  expect(await new Promise((resolve) => server.emit('double', 21, resolve))).toBe(42);
});

it('acknowledges with what an async handler resolves', async () => {
  serveSocketIo(ORIGIN).on('load', async (id) => ({ id }));
  expect(await connect().emitWithAck('load', 7)).toEqual({ id: 7 });
});

it('keeps namespaces apart', async () => {
  const server = serveSocketIo(ORIGIN);
  const main = await connected();
  const admin = main.io.socket('/admin');
  server.of('/admin').on('ban', () => 'done');
  expect(await admin.emitWithAck('ban', 7)).toBe('done');
  expect([server.received('ban'), server.of('admin').received('ban')]).toEqual([[], [[7]]]);

  const heardByMain = jest.fn();
  main.onAny(heardByMain);
  server.of('/admin').emit('alert', 1);
  expect(await next(admin, 'alert')).toEqual([1]);
  expect(heardByMain).not.toHaveBeenCalled();
  expect(server.connections.count()).toBe(1);
});

it('checks the auth payload', async () => {
  serveSocketIo(ORIGIN, { authorize: ({ token }) => token === 'good' || new Error('No entry') });
  const [error] = await next(connect('', { auth: { token: 'bad' } }), 'connect_error');
  expect(error.message).toBe('No entry');
  expect((await connected('', { auth: { token: 'good' } })).connected).toBe(true);
});

it('carries binary both ways', async () => {
  const server = serveSocketIo(ORIGIN);
  server.on('reverse', ({ file }) => ({ file: Uint8Array.from(file).reverse() }));
  const { file } = await connect().emitWithAck('reverse', { file: Uint8Array.of(1, 2, 3) });
  expect([...new Uint8Array(file)]).toEqual([3, 2, 1]);
});

it('stays connected while the clock runs an hour ahead', async () => {
  const server = serveSocketIo(ORIGIN);
  const client = await connected();
  jest.advanceTimersByTime(HOUR);
  server.on('alive', () => true);
  expect(await client.emitWithAck('alive')).toBe(true);
  expect(server.connections.count()).toBe(1);
});

it('times out when the heartbeats stop', async () => {
  const server = serveSocketIo(ORIGIN, { pingInterval: 1000, pingTimeout: 500 });
  const client = await connected();
  jest.advanceTimersByTime(1400);
  server.ping();
  expect(server.connections.first()).toHaveLastSent('3');
  jest.advanceTimersByTime(1400);
  expect(client.connected).toBe(true);

  const disconnect = next(client, 'disconnect');
  jest.advanceTimersByTime(100);
  expect((await disconnect)[0]).toBe('ping timeout');
});

it('stays away after a disconnect by the server', async () => {
  const server = serveSocketIo(ORIGIN);
  const disconnect = next(await connected(), 'disconnect');
  server.disconnect();
  expect((await disconnect)[0]).toBe('io server disconnect');
  await jest.advanceTimersByTimeAsync(HOUR);
  flushServers();
  expect(server.connections.count()).toBe(1);
  expect(server.connections.first()).toBeClosed();
});

it('reconnects after a drop, and sends what was buffered', async () => {
  const server = serveSocketIo(ORIGIN);
  server.on('note', () => 'noted');
  const client = await connected();
  server.connections.first().drop();
  expect(client.connected).toBe(false);

  const answer = client.emitWithAck('note', 'while away');
  jest.advanceTimersByTime(5000);
  expect(await answer).toBe('noted');
  expect(server.connections.count()).toBe(2);
});
