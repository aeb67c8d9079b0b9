import ReconnectingWebSocket from 'reconnecting-websocket';
import { connections, install, serve, uninstall } from 'ws-double/jest';

beforeEach(() => {
  install();
  jest.useFakeTimers();
});
afterEach(() => {
  jest.useRealTimers();
  uninstall();
});

it('reconnects, and sends what was queued meanwhile', async () => {
  const socket = new ReconnectingWebSocket('wss://example.test/feed', [], {
    minReconnectionDelay: 1000,
  });
  await jest.advanceTimersByTimeAsync(0); // It connects after a timer and a promise.
  const first = await connections().next();
  first.openHandshake().respond();
  first.drop();

  socket.send('while away');
  await jest.advanceTimersByTimeAsync(1000);
  const second = await connections().next();
  second.openHandshake().respond();
  expect(second).toHaveSentMessages(['while away']);
});

it('gives up on a handshake that takes too long', async () => {
  serve('/feed', { handshake() {} });
  const socket = new ReconnectingWebSocket('wss://example.test/feed', [], {
    connectionTimeout: 4000,
  });
  socket.onerror = jest.fn();
  await jest.advanceTimersByTimeAsync(4000);
  expect(socket.onerror.mock.calls[0][0].message).toBe('TIMEOUT');
  expect(connections().first()).not.toBeConnecting();
  expect(connections().first()).not.toHaveListeners();
});
