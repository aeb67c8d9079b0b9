// Servers that call listen() themselves, as they do in production.
import { once } from 'node:events';
import websocket from '@fastify/websocket';
import Fastify from 'fastify';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';

import { install, uninstall } from 'ws-double';
import { freshImport, serveApp } from 'ws-double/app';

async function firstMessage() {
  const [{ data }] = await once(new WebSocket('wss://example.test/'), 'message');
  return data;
}

describe('serveApp() with a start', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('starts Socket.IO', async () => {
    serveApp('https://example.test', () =>
      new Server(3000).on('connection', (socket) => socket.on('add', (a, b, done) => done(a + b))),
    );
    const client = io('https://example.test', { forceNew: true });
    expect(await client.emitWithAck('add', 1, 2)).toBe(3);
    client.disconnect();
  });

  it('starts Fastify', async () => {
    const server = serveApp('https://example.test', async () => {
      const app = await Fastify().register(websocket);
      app.get('/', { websocket: true }, (socket) => socket.send('Welcome'));
      app.get('/health', async () => 'ok');
      await app.listen({ port: 3000 });
    });
    expect(await firstMessage()).toBe('Welcome');
    await server.restart();
    expect(await (await fetch('https://example.test/health')).text()).toBe('ok');
  });

  it('starts a module that listens at import', async () => {
    const entry = new URL('./listens-at-import.js', import.meta.url);
    const server = serveApp('https://example.test', () => freshImport(entry));
    expect(await firstMessage()).toBe('Welcome');
    await server.restart();
    expect(await firstMessage()).toBe('Welcome');
  });
});
