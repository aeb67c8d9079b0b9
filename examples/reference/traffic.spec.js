// The examples of docs/reference/traffic.md.
import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import {
  advanceTime,
  connections,
  flushServers,
  install,
  reset,
  serve,
  uninstall,
} from 'ws-double';
import { relay, serveRecording, toHar } from 'ws-double/traffic';

const url = 'wss://example.test/chat';

/** Opens a socket, as an application would, sends one message, and resolves with the reply. */
async function ask(message, address = url) {
  const socket = new WebSocket(address);
  await once(socket, 'open');
  socket.send(message);
  const [{ data }] = await once(socket, 'message');
  return data;
}

describe('relay()', () => {
  let real;
  let to;

  beforeAll(async () => {
    real = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    real.on('connection', (socket) => socket.on('message', (data) => socket.send(`${data}`)));
    await once(real, 'listening');
    to = `ws://127.0.0.1:${real.address().port}`;
  });
  afterAll(() => real.close());
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('passes messages on', async () => {
    relay('/chat', { to });
    expect(await ask('hello')).toBe('hello');
  });

  it('to', async () => {
    relay('*', { to: ({ pathname }) => new URL(pathname, to) });
    expect(await ask('hello')).toBe('hello');
  });

  it('sent and received', async () => {
    relay('/chat', { to, received: (data) => data.toUpperCase() });
    expect(await ask('hello')).toBe('HELLO');
  });
});

describe('toHar()', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('has the messages', async () => {
    serve('/chat').answer('hello', 'Welcome');
    await ask('hello');
    const [entry] = toHar(connections('/chat')).log.entries;
    expect(entry._webSocketMessages[0].data).toBe('hello');
  });
});

describe('serveRecording()', () => {
  let har;

  beforeEach(async () => {
    install();
    serve('/chat', { message: (data, connection) => connection.emitMessage(data) });
    await ask('{"id":1}');
    har = toHar();
    reset();
  });
  afterEach(() => uninstall());

  it('replays', async () => {
    serveRecording(har);
    expect(await ask('{"id":1}')).toBe('{"id":1}');
  });

  it('ids', async () => {
    serveRecording(har, { ids: ['id'] });
    expect(await ask('{"id":7}')).toBe('{"id":7}');
  });

  it('ignore', () => {
    serveRecording(har, { ignore: (data) => data === 'ping' });
    const socket = new WebSocket(url);
    flushServers();
    socket.send('ping');
    expect(() => flushServers()).not.toThrow();
  });

  it('origin', async () => {
    serveRecording(har, { origin: 'https://staging.test' });
    expect(await ask('{"id":1}', 'wss://staging.test/chat')).toBe('{"id":1}');
  });

  it('timing', () => {
    const [request, reply] = har.log.entries[0]._webSocketMessages;
    reply.time = request.time + 5;
    jasmine.clock().install();
    serveRecording(har, { timing: true });
    const socket = new WebSocket(url);
    socket.onopen = () => socket.send('{"id":1}');
    socket.onmessage = jasmine.createSpy();
    advanceTime(4000);
    expect(socket.onmessage).not.toHaveBeenCalled();
    advanceTime(3000);
    expect(socket.onmessage).toHaveBeenCalled();
    jasmine.clock().uninstall();
  });

  it('unplayed()', async () => {
    const server = serveRecording(har);
    await ask('{"id":1}');
    expect(server.unplayed()).toEqual([]);
  });
});
