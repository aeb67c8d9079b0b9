import ReconnectingWebSocket from 'reconnecting-websocket';
import { advanceTimeAsync, connections, install, serve, uninstall } from 'ws-double/jest';

const OPTIONS = { minReconnectionDelay: 1000, reconnectionDelayGrowFactor: 2 };
const connect = () => new ReconnectingWebSocket('wss://example.test/feed', [], OPTIONS);

beforeEach(() => {
  install();
  jest.useFakeTimers();
});
afterEach(() => {
  uninstall();
  jest.useRealTimers();
});

it('reconnects, and sends what was queued meanwhile', async () => {
  serve('/feed');
  const socket = connect();
  await advanceTimeAsync(0);

  connections().mostRecent().drop();
  socket.send('while away');
  await advanceTimeAsync(1000);

  expect(connections().count()).toBe(2);
  expect(connections().mostRecent()).toHaveSentMessages(['while away']);
});

it('waits twice as long after each refusal', async () => {
  const start = Date.now();
  const attempts = [];
  serve('/feed', {
    handshake(handshake) {
      attempts.push(Date.now() - start);
      if (attempts.length < 4) handshake.fail(503);
      else handshake.respond();
    },
  });
  connect();
  await advanceTimeAsync(60_000);

  expect(attempts).toEqual([0, 1000, 3000, 7000]);
  expect(connections().mostRecent()).toBeOpen();
});

it('outlasts a server that is away for ten minutes', async () => {
  const server = serve('/feed');
  const socket = connect();
  await advanceTimeAsync(0);

  server.goOffline();
  await advanceTimeAsync(600_000);
  expect(socket.readyState).not.toBe(WebSocket.OPEN);

  server.goOnline();
  await advanceTimeAsync(10_000);
  expect(socket.readyState).toBe(WebSocket.OPEN);
});

it('tries again if the handshake gets no answer', async () => {
  serve('/feed', { handshake() {} });
  connect();
  await advanceTimeAsync(6000);

  expect(connections().first()).not.toBeConnecting();
  expect(connections().count()).toBe(2);
});

it('stays away once it has been closed', async () => {
  serve('/feed');
  const socket = connect();
  await advanceTimeAsync(0);

  socket.close();
  await advanceTimeAsync(3_600_000);
  expect(connections().count()).toBe(1);
});
