// A protocol server's cost for each message, in microseconds: a client asks, and it alone is answered.
import { flushServers, withMock } from 'ws-double';
import { serveGraphql } from 'ws-double/graphql';
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveStomp } from 'ws-double/stomp';
import { check, interleave, mapValues } from './timing.js';

const PROTOCOLS = {
  'Socket.IO': {
    start: () =>
      serveSocketIo('*').on('connection', (client) =>
        client.on('ask', () => client.emit('answer')),
      ),
    greet: () => '40',
    ask: () => '42["ask"]',
  },
  STOMP: {
    start: () => serveStomp('*').on('/ask', ({ body }, client) => client.publish(body, 'answer')),
    greet: (own) => `CONNECT\naccept-version:1.2\n\n\0SUBSCRIBE\nid:1\ndestination:/${own}\n\n\0`,
    ask: (own) => `SEND\ndestination:/ask\n\n/${own}\0`,
  },
  SignalR: {
    start: () => serveSignalR('*').on('Ask', () => 'answer'),
    greet: () => '{"protocol":"json","version":1}\x1e',
    ask: (_, id) => `{"type":1,"invocationId":"${id}","target":"Ask","arguments":[]}\x1e`,
  },
  GraphQL: {
    start: () => serveGraphql('*').on('Ask', (operation) => operation.next({ data: 'answer' })),
    greet: () => '{"type":"connection_init"}',
    ask: (_, id) => `{"type":"subscribe","id":"${id}","payload":{"query":"query Ask { a }"}}`,
  },
};

const sampler =
  ({ start, greet, ask }, messages, clients) =>
  () =>
    withMock(() => {
      start();
      const sockets = Array.from(
        { length: clients },
        () => new WebSocket('wss://example.test/?EIO=4', 'graphql-transport-ws'),
      );
      flushServers();
      sockets.forEach((socket, own) => socket.send(greet(own)));
      flushServers();
      let heard = 0;
      for (const socket of sockets) socket.onmessage = () => heard++;

      const begun = performance.now();
      for (let id = 0; id < messages; id++) sockets[id % clients].send(ask(id % clients, id));
      flushServers();
      check('Answers', heard, messages);
      return ((performance.now() - begun) * 1000) / messages;
    });

export async function scaleProtocols() {
  const LOADS = {
    '1,000 messages, 10 clients': [1000, 10],
    '10,000 messages': [10_000, 10],
    'And 100 clients': [10_000, 100],
  };
  const results = {};
  for (const [name, protocol] of Object.entries(PROTOCOLS)) {
    results[name] = await interleave(
      mapValues(LOADS, (load) => sampler(protocol, ...load)),
      7,
    );
  }
  return results;
}
