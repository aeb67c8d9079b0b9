// Five libraries, each with its real server and its real client. `start(port, store)` starts the server as
// production does, and `store` is what would survive a restart. `join(url)` gives `say` and `heard`.
import { EventEmitter, on } from 'node:events';
import { createServer } from 'node:http';
import { HocuspocusProvider } from '@hocuspocus/provider';
import { Server as Hocuspocus } from '@hocuspocus/server';
import JsonStream from '@teamwork/websocket-json-stream';
import { createTRPCClient, createWSClient, wsLink } from '@trpc/client';
import { initTRPC, tracked } from '@trpc/server';
import { applyWSSHandler } from '@trpc/server/adapters/ws';
import { Aedes } from 'aedes';
import mqtt from 'mqtt';
import ReconnectingWebSocket from 'reconnecting-websocket';
import ShareDb from 'sharedb';
import ShareClient from 'sharedb/lib/client/index.js';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { applyUpdate, encodeStateAsUpdate } from 'yjs';

const HOST = '127.0.0.1';
const ignore = () => {};
const listening = (port) => createServer().listen(port, HOST);

export const socketIo = (clientOptions) => ({
  start(port) {
    const server = listening(port);
    const sockets = new Server(server, { connectionStateRecovery: {} });
    sockets.on('connection', (socket) =>
      socket.on('say', (text, done) => (sockets.emit('said', text), done())),
    );
    return Object.assign(server, { sockets });
  },
  join(url) {
    const heard = [];
    const client = io(url.replace(/^ws/, 'http'), { forceNew: true, ...clientOptions });
    client.on('said', (text) => heard.push(text));
    return { client, say: (text) => client.emit('say', text, ignore), heard: () => heard };
  },
});

export const SYSTEMS = {
  Hocuspocus: {
    async start(port, store) {
      const server = new Hocuspocus({
        port,
        address: HOST,
        quiet: true,
        onLoadDocument: async ({ document }) =>
          void (store.state && applyUpdate(document, store.state)),
        onStoreDocument: async ({ document }) => void (store.state = encodeStateAsUpdate(document)),
      });
      await server.listen();
      return server.httpServer;
    },
    join(url) {
      const provider = new HocuspocusProvider({ url, name: 'room' });
      const list = provider.document.getArray();
      return { say: (text) => list.push([text]), heard: () => list.toArray() };
    },
  },
  ShareDB: {
    async start(port, store) {
      const isFirst = !store.db;
      const backend = new ShareDb({ db: (store.db ??= new ShareDb.MemoryDB()) });
      const first = backend.connect().get('rooms', 'room');
      if (isFirst) await new Promise((resolve) => first.create([], resolve));
      const server = listening(port);
      new WebSocketServer({ server }).on('connection', (socket) =>
        backend.listen(new JsonStream(socket.on('error', ignore)).on('error', ignore)),
      );
      return server;
    },
    join(url) {
      // As its manual says.
      const socket = new ReconnectingWebSocket(url, [], { maxEnqueuedMessages: 0 });
      const room = new ShareClient.Connection(socket).on('error', ignore).get('rooms', 'room');
      const ready = new Promise((resolve) => room.subscribe(resolve));
      return {
        say: (text) => ready.then(() => room.submitOp([{ p: [room.data.length], li: text }])),
        heard: () => room.data ?? [],
      };
    },
  },
  tRPC: {
    start(port, store) {
      const [{ router, procedure }, news] = [initTRPC.create(), new EventEmitter()];
      const said = (store.said ??= []);
      const taking = procedure.input((it) => it);
      const routes = router({
        say: taking.mutation(
          ({ input }) => void (said.includes(input) || news.emit('said', said.push(input))),
        ),
        said: taking.subscription(async function* ({ input, signal }) {
          const updates = on(news, 'said', { signal });
          for (let at = Number(input?.lastEventId ?? 0); ; await updates.next()) {
            while (at < said.length) yield tracked(`${at + 1}`, said[at++]);
          }
        }),
      });
      const server = listening(port);
      const keepAlive = { enabled: true };
      applyWSSHandler({ wss: new WebSocketServer({ server }), router: routes, keepAlive });
      return server;
    },
    join(url) {
      const heard = [];
      const client = createWSClient({ url, keepAlive: { enabled: true } });
      const routes = createTRPCClient({ links: [wsLink({ client })] });
      routes.said.subscribe({}, { onData: ({ data }) => heard.push(data), onError: ignore });
      const say = (text) => routes.say.mutate(text).catch(() => setTimeout(() => say(text), 1000));
      return { say, heard: () => heard };
    },
  },
  'MQTT.js with aedes': {
    // By default it keeps its retained messages in memory.
    forgets: true,
    async start(port) {
      const broker = await Aedes.createBroker();
      const server = listening(port);
      new WebSocketServer({ server }).on('connection', (socket, request) =>
        broker.handle(createWebSocketStream(socket), request),
      );
      return server;
    },
    join(url) {
      const heard = new Set();
      const client = mqtt.connect(url).on('error', ignore);
      client.on('message', (_, text) => heard.add(`${text}`));
      client.on('connect', () => client.subscribe('said/+', { qos: 1 }, ignore));
      return {
        say: (text) => client.publish(`said/${text}`, text, { qos: 1, retain: true }, ignore),
        heard: () => [...heard],
      };
    },
  },
};
