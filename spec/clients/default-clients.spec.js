// Clients with no options, and no module mapping. Their URLs lead to a port that counts who dials it.
import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { Client } from '@stomp/stompjs';
import { io } from 'socket.io-client';
import SockJS from 'sockjs-client';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveStomp } from 'ws-double/stomp';
import { countingPort } from '../support/counting-port.js';
import { pause, rejectionOf } from '../support/runner.js';

// @stomp/stompjs needs them, and Jest's jsdom has none.
globalThis.TextEncoder ??= process.getBuiltinModule('node:util').TextEncoder;
globalThis.TextDecoder ??= process.getBuiltinModule('node:util').TextDecoder;

const next = (emitter, event) => new Promise((resolve) => emitter.once(event, resolve));

describe('with no real connection,', () => {
  let port, origin, endings;
  beforeAll(async () => {
    port = await countingPort();
    origin = `http://${port.host}`;
  });
  afterAll(() => port.stop());
  beforeEach(() => {
    endings = [];
    install();
  });
  afterEach(async () => {
    for (const end of endings) await end();
    await flushServersAsync();
    uninstall();
    await pause(5);
    expect(await port.count()).toBe(0);
  });

  for (const [name, options] of [
    ['a default', undefined],
    ['a polling', { transports: ['polling'] }],
  ]) {
    describe(`${name} Socket.IO client`, () => {
      function connect(url = origin) {
        const client = io(url, options);
        endings.push(() => client.disconnect());
        return client;
      }

      it('exchanges events, acknowledgements and bytes', async () => {
        const server = serveSocketIo(origin);
        server.on('reverse', (text, bytes) => [text, Uint8Array.from(bytes).reverse()]);
        const client = connect();
        const [text, bytes] = await client.emitWithAck('reverse', 'é😀', Uint8Array.of(1, 2, 255));
        expect([text, ...new Uint8Array(bytes)]).toEqual(['é😀', 255, 2, 1]);

        client.on('double', (number, acknowledge) => acknowledge(2 * number));
        expect(await new Promise((resolve) => server.emit('double', 21, resolve))).toBe(42);
        expect(server.clients().map(({ id }) => id)).toEqual([client.id]);
      });

      it('is found by the very URL that it was given', async () => {
        const url = `${origin}/admin?team=7`;
        const server = serveSocketIo(url);
        connect(url).emit('ban', 3);
        expect(await server.nextEvent('ban')).toEqual([3]);
        expect(server.of('/admin').received('ban')).toEqual([[3]]);
      });

      it('is disconnected by the server', async () => {
        const server = serveSocketIo(origin);
        const client = connect();
        await next(client, 'connect');
        const reason = next(client, 'disconnect');
        server.disconnect();
        expect(await reason).toBe('io server disconnect');
      });

      it('loses a server that goes offline, and finds it again', async () => {
        const server = serveSocketIo(origin);
        const client = connect();
        await next(client, 'connect');
        client.io.reconnectionDelay(1);
        const [lost, refused] = [next(client, 'disconnect'), next(client, 'connect_error')];
        server.goOffline();
        expect(await lost).toMatch(/^transport (close|error)$/);
        await refused;
        server.goOnline();
        await next(client, 'connect');
        expect(server.clients().length).toBe(1);
      });

      it('is closed for a message over the limit', async () => {
        const server = serveSocketIo(origin, { maxHttpBufferSize: 100 });
        const client = connect().emit('big', 'x'.repeat(100));
        expect(await next(client, 'disconnect')).toMatch(/^transport/);
        expect(server.received('big')).toEqual([]);
      });
    });
  }

  it('a default Socket.IO client connects within flushServersAsync()', async () => {
    serveSocketIo(origin);
    const client = io(origin);
    endings.push(() => client.disconnect());
    await flushServersAsync();
    expect(client.connected).toBe(true);
  });

  describe('a default SignalR client', () => {
    function build(options) {
      const builder = new HubConnectionBuilder().withUrl(`${origin}/hub?room=1`, options);
      const client = builder.configureLogging(LogLevel.None).build();
      endings.push(() => client.stop());
      return client;
    }

    it('negotiates, and invokes', async () => {
      const hub = serveSignalR(`${origin}/hub?room=1`);
      hub.on('Add', (a, b) => a + b);
      const client = build();
      await client.start();
      expect(await client.invoke('Add', 1, 2)).toBe(3);
      expect(client.connectionId).toMatch(/./);
      expect((await hub.nextClient()).id).toBe(client.connectionId);
    });

    it('is let in by its token', async () => {
      const hub = serveSignalR('/hub', {
        authorize: async ({ accessToken }) => accessToken === 'good',
      });
      const refusal = await rejectionOf(build({ accessTokenFactory: () => 'bad' }).start());
      expect(refusal.message).toContain('401');
      await build({ accessTokenFactory: () => 'good' }).start();
      expect(hub.clients().map(({ accessToken }) => accessToken)).toEqual(['good']);
    });
  });

  describe('a STOMP client over SockJS', () => {
    it('subscribes, sends, and hears of an error', async () => {
      const server = serveStomp(`${origin}/stomp`, { sockjs: true });
      server.on('/app/hello', ({ body }, sender) =>
        sender.publish('/topic/news', `${body}, "é" 5%`),
      );
      const client = new Client({ webSocketFactory: () => new SockJS(`${origin}/stomp`) });
      endings.push(() => client.deactivate());
      await new Promise((onConnect) => Object.assign(client, { onConnect }).activate());

      const message = new Promise((resolve) => client.subscribe('/topic/news', resolve));
      client.publish({ destination: '/app/hello', body: 'Hi' });
      expect((await message).body).toBe('Hi, "é" 5%');

      const closed = new Promise((resolve) => (client.onWebSocketClose = resolve));
      server.error('Overloaded');
      expect((await closed).code).toBe(1002);
    });
  });
});
