// The examples of docs/reference/socket.io.md.
import { io as connect } from 'socket.io-client';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveSocketIo } from 'ws-double/socket.io';

const url = 'https://example.test';
const next = (emitter, event) => new Promise((resolve) => emitter.once(event, resolve));
const clients = [];

function io(address, options) {
  const client = connect(address, { forceNew: true, reconnection: false, ...options });
  clients.push(client);
  return client;
}

async function tearDown() {
  for (const client of clients.splice(0)) client.disconnect();
  await flushServersAsync();
  uninstall();
}

describe('serveSocketIo()', () => {
  beforeEach(() => install());
  afterEach(tearDown);

  it('answers a client', async () => {
    serveSocketIo('https://example.test/chat').on('count', () => 3);
    const client = io('https://example.test/chat');
    expect(await client.emitWithAck('count')).toBe(3);
  });

  it('authorize', async () => {
    serveSocketIo(url, { authorize: ({ token }) => token === 'valid' || new Error('Log in') });
    const error = await next(io(url), 'connect_error');
    expect(error.message).toBe('Log in');
  });

  it('path', async () => {
    serveSocketIo(url, { path: '/live' });
    const client = io(url, { path: '/live' });
    await next(client, 'connect');
    expect(client.connected).toBe(true);
  });

  it('maxHttpBufferSize', async () => {
    serveSocketIo(url, { maxHttpBufferSize: 1000 });
    const client = io(url);
    client.emit('upload', 'x'.repeat(2000));
    await next(client, 'disconnect');
    expect(client.connected).toBe(false);
  });

  it('pingInterval and pingTimeout', async () => {
    serveSocketIo(url, { pingInterval: 50, pingTimeout: 50 });
    expect(await next(io(url), 'disconnect')).toBe('ping timeout');
  });
});

describe('a Socket.IO server', () => {
  let server;

  beforeEach(() => {
    install();
    server = serveSocketIo(url);
  });
  afterEach(tearDown);

  async function connected() {
    const client = io(url);
    await next(client, 'connect');
    return client;
  }

  it('on() handles an event', async () => {
    const client = await connected();
    server.on('add', (a, b) => a + b);
    expect(await client.emitWithAck('add', 1, 2)).toBe(3);
  });

  it('on() hears of a connection', async () => {
    server.on('connection', (socket) => socket.emit('news', 'Welcome'));
    expect(await next(io(url), 'news')).toBe('Welcome');
  });

  it('emit()', async () => {
    const client = await connected();
    server.emit('news', 'Extra');
    expect(await next(client, 'news')).toBe('Extra');
  });

  it('to() and except()', async () => {
    const client = await connected();
    server.clients()[0].join('lobby');
    server.to('lobby').except('muted').emit('news', 'Extra');
    expect(await next(client, 'news')).toBe('Extra');
  });

  it('nextEvent()', async () => {
    const client = await connected();
    client.emit('say', 'Hi');
    expect(await server.nextEvent('say')).toEqual(['Hi']);
  });

  it('received()', async () => {
    const client = await connected();
    client.emit('say', 'Hi');
    await flushServersAsync();
    expect(server.received('say')).toEqual([['Hi']]);
  });

  it('use()', async () => {
    server.use((socket, proceed) => proceed(new Error('Closed today')));
    const error = await next(io(url), 'connect_error');
    expect(error.message).toBe('Closed today');
  });

  it('of()', async () => {
    server.of('/admin').on('count', () => 3);
    expect(await io(`${url}/admin`).emitWithAck('count')).toBe(3);
  });

  it('disconnect()', async () => {
    const client = await connected();
    server.disconnect();
    expect(await next(client, 'disconnect')).toBe('io server disconnect');
  });

  it('ping()', async () => {
    const client = await connected();
    const onPing = jasmine.createSpy();
    client.io.on('ping', onPing);
    server.ping();
    await flushServersAsync();
    expect(onPing).toHaveBeenCalled();
  });
});

describe('a socket of a Socket.IO server', () => {
  let server;
  let client;
  let socket;

  beforeEach(async () => {
    install();
    server = serveSocketIo(url);
    client = io(url);
    await next(client, 'connect');
    socket = await server.nextClient();
  });
  afterEach(tearDown);

  it('on()', async () => {
    socket.on('add', (a, b, done) => done(a + b));
    expect(await client.emitWithAck('add', 1, 2)).toBe(3);
  });

  it('onAny()', async () => {
    socket.onAny((event, done) => done(`Got ${event}`));
    expect(await client.emitWithAck('hello')).toBe('Got hello');
  });

  it('emit()', async () => {
    socket.emit('news', 'Only for you');
    expect(await next(client, 'news')).toBe('Only for you');
  });

  it('emitWithAck()', async () => {
    client.on('confirm', (done) => done('yes'));
    expect(await socket.emitWithAck('confirm')).toBe('yes');
  });

  it('join() and leave()', () => {
    socket.join(['lobby', 'help']);
    socket.leave('help');
    expect([...socket.rooms]).toEqual([socket.id, 'lobby']);
  });

  it('broadcast', async () => {
    const other = io(url);
    await next(other, 'connect');
    socket.on('say', (text) => socket.broadcast.emit('said', text));
    client.emit('say', 'Hi');
    expect(await next(other, 'said')).toBe('Hi');
  });

  it('disconnect()', async () => {
    socket.disconnect();
    expect(await next(client, 'disconnect')).toBe('io server disconnect');
  });
});
