// Real servers through serveApp(), each with its default client.
import 'reflect-metadata';
import { createServer } from 'node:http';
import { HocuspocusProvider } from '@hocuspocus/provider';
import { Server as Hocuspocus } from '@hocuspocus/server';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { Aedes } from 'aedes';
import mqtt from 'mqtt';
import { io } from 'socket.io-client';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';

beforeEach(() => install());
afterEach(() => uninstall());

it('serves a NestJS gateway', async () => {
  // Decorators, called as a compiler would call them.
  class Gateway {
    add(_, [a, b]) {
      return a + b;
    }
  }
  const { prototype } = Gateway;
  SubscribeMessage('add')(prototype, 'add', Object.getOwnPropertyDescriptor(prototype, 'add'));
  WebSocketGateway()(Gateway);
  class AppModule {}
  Module({ providers: [Gateway] })(AppModule);

  const app = await NestFactory.create(AppModule, { logger: false });
  await app.init();
  serveApp('https://example.test', app.getHttpServer());
  const client = io('https://example.test');
  expect(await client.emitWithAck('add', [1, 2])).toBe(3);
  client.disconnect();
  await app.close();
});

it('serves aedes to MQTT.js', async () => {
  const broker = await Aedes.createBroker();
  const server = createServer();
  new WebSocketServer({ server }).on('connection', (socket, request) =>
    broker.handle(createWebSocketStream(socket), request),
  );
  serveApp('wss://example.test', server);

  const client = await mqtt.connectAsync('wss://example.test/mqtt');
  await client.subscribeAsync('news');
  const message = new Promise((resolve) => client.on('message', (_, data) => resolve(`${data}`)));
  await client.publishAsync('news', 'Extra', { qos: 1 });
  expect(await message).toBe('Extra');
  await client.endAsync();
  broker.close();
});

it('lets two Hocuspocus clients share a document, across a pulled cable', async () => {
  const { connections } = serveApp('wss://example.test', new Hocuspocus().httpServer);
  const clients = [1, 2].map(
    () => new HocuspocusProvider({ url: 'wss://example.test', name: 'a' }),
  );
  const [mine, theirs] = clients.map(({ document }) => document.getText());
  await expect.poll(() => clients.every(({ isSynced }) => isSynced)).toBe(true);

  connections.first().silence();
  mine.insert(0, 'Hello');
  await flushServersAsync();
  expect(`${theirs}`).toBe('');
  connections.first().resume();
  await expect.poll(() => `${theirs}`).toBe('Hello');
  for (const client of clients) client.destroy();
});
