// The real server packages on loopback, doing what spec/browser/real-servers.spec.js scripts on the fake.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buildSchema, execute, subscribe } from 'graphql';
import { useServer } from 'graphql-ws/use/ws';
import { Server } from 'socket.io';
import { SubscriptionServer } from 'subscriptions-transport-ws';
import { WebSocketServer } from 'ws';
import { countingPort } from './counting-port.js';

function socketIo(httpServer) {
  const io = new Server(httpServer, { transports: ['websocket'] });
  io.of('/admin').use(({ handshake }, next) =>
    next(
      handshake.auth.token === 'good'
        ? undefined
        : Object.assign(new Error('No entry'), { data: { retry: false } }),
    ),
  );
  io.of('/admin').on('connection', (socket) => socket.on('whoami', (ack) => ack('admin')));
  io.on('connection', (socket) => {
    socket.on('add', (a, b, ack) => ack(a + b));
    socket.on('touch', (ack) => ack());
    socket.on('echo', (...args) => socket.emit('echoed', ...args));
    socket.on('ask', () =>
      socket.emit('question', 'why', (...answer) => socket.emit('heard', answer)),
    );
    socket.on('kick', () => socket.disconnect());
  });
}

const schema = buildSchema(
  'type Query { hello: String } type Subscription { count(to: Int): Int }',
);
const count = async function* ({ to }) {
  for (let value = 1; value <= to; value++) yield { count: value };
};
const hello = () => 'world';
const isGood = (params) => params?.token === 'good';

function graphql(server) {
  const roots = { query: { hello }, subscription: { count } };
  const onConnect = ({ connectionParams }) => isGood(connectionParams);
  useServer({ schema, roots, execute, subscribe, onConnect }, new WebSocketServer({ server }));
}

function legacyGraphql(server) {
  function onConnect(params) {
    if (!isGood(params)) throw new Error('No entry');
  }
  const options = { schema, rootValue: { hello, count }, execute, subscribe, onConnect };
  SubscriptionServer.create(options, new WebSocketServer({ server }));
}

function echo(server) {
  new WebSocketServer({ server }).on('connection', (socket) =>
    socket.on('message', (data) => socket.send(`real ${data}`)),
  );
}

/** They run until Karma exits. */
export async function startRealServers() {
  const port = await countingPort();
  const counter = (server) =>
    server.on('request', async (_, response) =>
      response.setHeader('Access-Control-Allow-Origin', '*').end(`${await port.count()}`),
    );
  const hosts = { counted: port.host };
  for (const attach of [socketIo, graphql, legacyGraphql, echo, counter]) {
    const server = createServer();
    attach(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    hosts[attach.name] = `127.0.0.1:${server.address().port}`;
  }
  return { hosts };
}
