// Each contender installs itself, opens one socket, and gives the same handle on it:
// { socket, emit(data), sentCount(), close(), uninstall() }. `onEvent` hears all that a job may wait for.
import './runner-stub.js';
import 'jasmine-ws/dist/jasmine-ws.js';
import { WebSocketInterceptor } from '@mswjs/interceptors/WebSocket';
import { Server } from 'mock-socket';
import * as baseline from 'ws-double-baseline';
import * as wsDouble from 'ws-double/jest';

export const URL = 'wss://example.test/chat';

const next = (socket, type) => new Promise((resolve) => (socket[`on${type}`] = resolve));

/** ws-double and jasmine-ws are driven by the same calls. */
function byHand({ install, connections, uninstall }) {
  install();
  const socket = new WebSocket(URL);
  const connection = connections().mostRecent();
  connection.openHandshake().respond();
  return {
    socket,
    emit: (data) => connection.emitMessage(data),
    sentCount: () => connection.sentMessages().length,
    close() {
      socket.close(1000);
      connection.closeHandshake().respond();
    },
    uninstall,
  };
}

/** mock-socket and MSW open, deliver and close in their own time. */
async function byEvents(onEvent, { onClient, onMessage, uninstall }) {
  let client;
  let sent = 0;
  onClient((given) => onMessage((client = given), () => (sent++, onEvent())));
  const socket = new WebSocket(URL);
  await next(socket, 'open');
  return {
    socket,
    emit: (data) => client.send(data),
    sentCount: () => sent,
    close() {
      const closed = next(socket, 'close');
      socket.close(1000);
      return closed;
    },
    uninstall,
  };
}

function floor() {
  const sent = [];
  const socket = new EventTarget();
  socket.send = (data) => sent.push(data);
  socket.dispatchEvent(new Event('open'));
  return {
    socket,
    emit: (data) =>
      socket.dispatchEvent(new MessageEvent('message', { data, origin: 'wss://example.test' })),
    sentCount: () => sent.length,
    close() {
      socket.readyState = 3;
      socket.dispatchEvent(new CloseEvent('close', { code: 1000, reason: '', wasClean: true }));
    },
    uninstall() {},
  };
}

export const CONTENDERS = {
  'ws-double': () => byHand(wsDouble),
  'last release': () => byHand(baseline),
  floor,
  'mock-socket'(onEvent) {
    const server = new Server(URL);
    return byEvents(onEvent, {
      onClient: (listener) => server.on('connection', listener),
      onMessage: (client, listener) => client.on('message', listener),
      uninstall: () => server.stop(),
    });
  },
  MSW(onEvent) {
    const interceptor = new WebSocketInterceptor();
    interceptor.apply();
    return byEvents(onEvent, {
      onClient: (listener) => interceptor.on('connection', ({ client }) => listener(client)),
      onMessage: (client, listener) => client.addEventListener('message', listener),
      uninstall: () => interceptor.dispose(),
    });
  },
  'jasmine-ws': () => byHand(jasmine.ws()),
};
