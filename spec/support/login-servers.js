// One login for each kind of server. Each starts its server and a client with default options, calls
// `done` once the client has had its reply, and returns a function that stops the client.
import { createServer } from 'node:http';
import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { Client } from '@stomp/stompjs';
import { createClient } from 'graphql-ws';
import { io } from 'socket.io-client';
import { serve } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { serveGraphql } from 'ws-double/graphql';
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveStomp } from 'ws-double/stomp';
import { serveRecording } from 'ws-double/traffic';
import { Ws } from '../app/backend.js';
import { replyTo, serveLogin } from './login-client.js';
import { entry, har, received, sent } from './recordings.js';

// @stomp/stompjs needs them, and Jest's jsdom has none.
globalThis.TextEncoder ??= process.getBuiltinModule('node:util').TextEncoder;
globalThis.TextDecoder ??= process.getBuiltinModule('node:util').TextDecoder;

const ORIGIN = 'https://example.test';
const URL = 'wss://example.test/login';

function logIn(done, { Socket = WebSocket, message = 'login' } = {}) {
  const socket = new Socket(URL);
  socket.onopen = () => socket.send(message);
  socket.onmessage = done;
  return () => socket.close();
}

function createLoginApp() {
  const server = createServer();
  new Ws.WebSocketServer({ server }).on('connection', (socket) => {
    socket.on('message', (data) => socket.send(replyTo(String(data))));
  });
  return server;
}

function logInToSocketIo(done, options) {
  serveSocketIo(ORIGIN).on('login', () => 'welcome');
  const client = io(ORIGIN, { ...options, forceNew: true }).emit('login', done);
  return () => client.disconnect();
}

export const LOGINS = {
  'serve()'(done) {
    serveLogin();
    return logIn(done);
  },
  'async hooks'(done) {
    serve('/login', {
      async handshake(handshake) {
        await Promise.resolve();
        handshake.respond();
      },
      async message(data, connection) {
        await new Promise((resolve) => queueMicrotask(resolve));
        connection.emitMessage(replyTo(data));
      },
    });
    return logIn(done);
  },
  'a recording'(done) {
    serveRecording(har(entry(URL, [sent('login'), received('welcome')])));
    return logIn(done);
  },
  'serveApp()'(done) {
    serveApp(ORIGIN, createLoginApp());
    return logIn(done);
  },
  'serveApp() with a start function'(done) {
    serveApp(ORIGIN, async () => createLoginApp());
    return logIn(done);
  },
  'serveApp(), for a Blob'(done) {
    serveApp(ORIGIN, createLoginApp());
    return logIn(done, { message: new Blob(['login']) });
  },
  'serve(), for a client of the ws package'(done) {
    serveLogin();
    return logIn(done, { Socket: Ws });
  },
  'Socket.IO': (done) => logInToSocketIo(done),
  'Socket.IO, by polling': (done) => logInToSocketIo(done, { transports: ['polling'] }),
  SignalR(done) {
    serveSignalR('/hub').on('Login', () => 'welcome');
    const builder = new HubConnectionBuilder().configureLogging(LogLevel.None);
    const client = builder.withUrl(`${ORIGIN}/hub`).build();
    client
      .start()
      .then(() => client.invoke('Login'))
      .then(done);
    return () => client.stop();
  },
  GraphQL(done) {
    serveGraphql('/graphql').on('Login', (operation) => operation.next({ data: { login: true } }));
    const client = createClient({ url: 'wss://example.test/graphql' });
    const sink = { next: done, error() {}, complete() {} };
    return client.subscribe({ query: 'subscription Login { login }' }, sink);
  },
  STOMP(done) {
    serveStomp('/stomp');
    const client = new Client({ brokerURL: 'wss://example.test/stomp', onConnect: done });
    client.activate();
    return () => client.deactivate();
  },
};

/** Returns whichever came first while `move` moved the clock: the reply, or a time-out of one second. */
export async function raceLogin(logIn, move) {
  let outcome;
  setTimeout(() => (outcome ??= 'timed out'), 1000);
  const stop = logIn(() => (outcome ??= 'answered'));
  await move(2000);
  stop();
  await move(100);
  return outcome;
}
