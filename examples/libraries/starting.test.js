// Servers that call listen() themselves, through serveApp(url, start).
import 'reflect-metadata';
import { once } from 'node:events';
import { serve } from '@hono/node-server';
import { createNodeWebSocket } from '@hono/node-ws';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import compression from 'compression';
import express from 'express';
import expressWs from 'express-ws';
import { Hono } from 'hono';
import ky from 'ky';
import { io } from 'socket.io-client';
import supertest from 'supertest';
import { vi } from 'vitest';
import { install, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';

beforeEach(() => install());
afterEach(() => uninstall());

/** Expects the server's greeting, before a restart and after. */
async function expectWelcome(start) {
  const server = serveApp('https://example.test', start);
  for (let life = 0; life < 2; life++) {
    const [{ data }] = await once(new WebSocket('wss://example.test/chat'), 'message');
    expect(data).toBe('Welcome');
    await server.restart();
  }
}

it('starts Express with express-ws', () =>
  expectWelcome(() => {
    const { app } = expressWs(express());
    app.ws('/chat', (socket) => socket.send('Welcome'));
    app.listen(3000);
  }));

it("starts Hono's serve()", () =>
  expectWelcome(() => {
    const app = new Hono();
    const { injectWebSocket, upgradeWebSocket } = createNodeWebSocket({ app });
    app.get(
      '/chat',
      upgradeWebSocket(() => ({ onOpen: (_, socket) => socket.send('Welcome') })),
    );
    injectWebSocket(serve({ fetch: app.fetch, port: 3000 }));
  }));

it('starts a module that listens at import', () =>
  expectWelcome(() => {
    vi.resetModules();
    return import('./listens-at-import.js');
  }));

it('starts NestJS, whose gateway has its own port', async () => {
  // Decorators, called as a compiler would call them.
  class Gateway {
    sum(_, [a, b]) {
      return a + b;
    }
  }
  const { prototype } = Gateway;
  SubscribeMessage('add')(prototype, 'sum', Object.getOwnPropertyDescriptor(prototype, 'sum'));
  WebSocketGateway(8080)(Gateway);
  class AppModule {}
  Module({ providers: [Gateway] })(AppModule);

  const server = serveApp('https://example.test:*', async () => {
    const app = await NestFactory.create(AppModule, { logger: false });
    await app.listen(3000);
  });
  const client = io('https://example.test:8080');
  expect(await client.emitWithAck('add', [1, 2])).toBe(3);
  expect((await (await fetch('https://example.test:3000/')).json()).statusCode).toBe(404);
  await server.restart();
  await once(client, 'connect');
  expect(await client.emitWithAck('add', [2, 3])).toBe(5);
  client.disconnect();
});

it("runs NestJS's shutdown hooks in a deploy", async () => {
  const signals = [];
  class AppModule {
    onApplicationShutdown(signal) {
      signals.push(signal);
    }
  }
  Module({})(AppModule);

  const start = async () => {
    const app = await NestFactory.create(AppModule, { logger: false });
    await app.enableShutdownHooks().listen(3000);
  };
  await serveApp('https://example.test', start, { instances: 2 }).deploy();
  expect(signals).toEqual(['SIGTERM', 'SIGTERM']);
  expect((await fetch('https://example.test/')).status).toBe(404);
});

describe('Express', () => {
  const TEXT = 'a'.repeat(5000);
  const createApp = () =>
    express()
      .use(compression(), express.json())
      .delete('/old', (_, response) => response.redirect(307, '/new'))
      .delete('/new', ({ body }, response) => response.json(body))
      .get('/text', (_, response) => response.send(TEXT));

  it('gets the body of a DELETE from ky, through a 307', async () => {
    serveApp('https://example.test', () => createApp().listen(3000));
    expect(await ky.delete('https://example.test/old', { json: { id: 7 } }).json()).toEqual({
      id: 7,
    });
  });

  it('goes on after supertest has borrowed it', async () => {
    const server = (await import('node:http')).createServer(createApp());
    serveApp('https://example.test', server);
    await supertest(server).get('/text').expect(200);
    expect(await ky('https://example.test/text').text()).toBe(TEXT);
  });

  it('has its compression() waited for by a search', async () => {
    const scenario = async (network) => {
      serveApp('https://example.test', () => createApp().listen(3000));
      const response = fetch('https://example.test/text', { signal: AbortSignal.timeout(100) });
      const read = response.then(async (it) => [
        it.headers.get('content-encoding'),
        await it.text(),
      ]);
      await network.run(1000);
      expect(await read).toEqual(['br', TEXT]);
    };
    expect(await explore(scenario, { faults: 0 })).toEqual({ runs: 1, complete: true });
  });
});
