// Real servers, each with its default client.
import { once } from 'node:events';
import { createServer } from 'node:http';
import websocket from '@fastify/websocket';
import { createTRPCClient, createWSClient, wsLink } from '@trpc/client';
import { initTRPC } from '@trpc/server';
import { applyWSSHandler } from '@trpc/server/adapters/ws';
import Fastify from 'fastify';
import { buildSchema } from 'graphql';
import { createClient } from 'graphql-ws';
import { useServer } from 'graphql-ws/use/ws';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { WebSocketServer } from 'ws';
import { connections, flushServersAsync, install, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';

describe('serveApp() with', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('Socket.IO, from polling through the upgrade', async () => {
    const server = createServer();
    new Server(server).on('connection', (socket) => socket.on('add', (a, b, done) => done(a + b)));
    serveApp('https://example.test', server);

    const client = io('https://example.test', { forceNew: true });
    expect(await client.emitWithAck('add', 1, 2)).toBe(3);
    await flushServersAsync();
    expect(await client.emitWithAck('add', 3, 4)).toBe(7);
    expect(connections().first()).toHaveSent(/"add",3,4/);
    client.disconnect();
    await flushServersAsync();
  });

  it('graphql-ws and a schema', async () => {
    const schema = buildSchema('type Query { a: Int } type Subscription { count: Int }');
    const count = async function* () {
      yield* [{ count: 1 }, { count: 2 }];
    };
    const sockets = new WebSocketServer({ noServer: true });
    useServer({ schema, roots: { subscription: { count } } }, sockets);
    serveApp('/graphql', sockets);

    const client = createClient({ url: 'wss://example.test/graphql' });
    const counts = [];
    for await (const { data } of client.iterate({ query: 'subscription { count }' })) {
      counts.push(data.count);
    }
    expect(counts).toEqual([1, 2]);
  });

  it('tRPC', async () => {
    const { router, procedure } = initTRPC.create();
    const wss = new WebSocketServer({ noServer: true });
    applyWSSHandler({ wss, router: router({ hello: procedure.query(() => 'world') }) });
    serveApp('/trpc', wss);

    const client = createWSClient({ url: 'wss://example.test/trpc' });
    expect(await createTRPCClient({ links: [wsLink({ client })] }).hello.query()).toBe('world');
    await client.close();
  });

  it('Fastify', async () => {
    const app = Fastify();
    await app.register(websocket);
    app.get('/health', () => ({ ok: true }));
    app.get('/rooms/:name', { websocket: true }, (socket, { params }) => socket.send(params.name));
    await app.ready();
    serveApp('https://example.test', app.server);

    expect(await (await fetch('https://example.test/health')).json()).toEqual({ ok: true });
    const socket = new WebSocket('wss://example.test/rooms/lobby');
    expect((await once(socket, 'message'))[0].data).toBe('lobby');
    await app.close();
    await flushServersAsync();
    expect(socket).toBeClosed();
  });
});
