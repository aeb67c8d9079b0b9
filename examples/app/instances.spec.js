// The two classic failures of a server that has more than one instance, each beside its sound twin.
import { EventEmitter, once } from 'node:events';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { WebSocketServer } from 'ws';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';

describe("Socket.IO's polling on two instances", () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  const startSocketIo = () => new Server(3000);

  async function connects() {
    const client = io('https://example.test', { transports: ['polling'], forceNew: true });
    await flushServersAsync();
    const { connected } = client;
    client.disconnect();
    return connected;
  }

  it('fails, as the second request reaches an instance that does not know the session', async () => {
    serveApp('https://example.test', startSocketIo, { instances: 2 });
    expect(await connects()).toBe(false);
  });

  it('works with sticky sessions', async () => {
    serveApp('https://example.test', startSocketIo, { instances: 2, sticky: true });
    expect(await connects()).toBe(true);
  });
});

function startChat(bus) {
  const sockets = new WebSocketServer({ port: 8080 });
  bus.on('message', (text) => sockets.clients.forEach((socket) => socket.send(text)));
  sockets.on('connection', (socket) => {
    socket.on('message', (data) => bus.emit('message', String(data)));
  });
  process.on('SIGTERM', () => {
    sockets.clients.forEach((socket) => socket.close(1012, 'Restarting'));
    sockets.close();
  });
}

describe('a chat on two instances', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  async function heardByBob() {
    const alice = new WebSocket('wss://example.test/');
    const bob = new WebSocket('wss://example.test/');
    const heard = [];
    bob.onmessage = ({ data }) => heard.push(data);
    await flushServersAsync();
    alice.send('Hello');
    await flushServersAsync();
    return heard;
  }

  it('loses a broadcast that stays on one instance', async () => {
    serveApp('https://example.test', () => startChat(new EventEmitter()), { instances: 2 });
    expect(await heardByBob()).toEqual([]);
  });

  it('delivers a broadcast that goes over a shared bus', async () => {
    const bus = new EventEmitter(); // Made outside start, as Redis would be.
    serveApp('https://example.test', () => startChat(bus), { instances: 2 });
    expect(await heardByBob()).toEqual(['Hello']);
  });

  it('tells its clients of a deploy', async () => {
    const bus = new EventEmitter();
    const server = serveApp('https://example.test', () => startChat(bus), { instances: 2 });
    const socket = new WebSocket('wss://example.test/');
    await once(socket, 'open');
    const closed = once(socket, 'close');

    await server.deploy();
    const [{ code }] = await closed;
    expect(code).toBe(1012);
  });
});
