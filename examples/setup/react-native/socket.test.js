import { connections, install, uninstall } from 'ws-double';

// As a library does when it is imported.
const Socket = global.WebSocket;

beforeEach(() => install());
afterEach(() => uninstall());

it("is React Native's socket", () => {
  const socket = new Socket('wss://example.test/chat', null, { headers: { Key: '7' } });
  const received = [];
  socket.onmessage = ({ data }) => received.push(data);
  expect(() => socket.ping()).toThrow('INVALID_STATE_ERR');

  const connection = connections().mostRecent();
  connection.openHandshake().respond();
  connection.emitMessage(Uint8Array.of(1));
  socket.ping();
  expect(connection.openHandshake().headers.Key).toBe('7');
  expect(received[0]).toBeInstanceOf(ArrayBuffer);
  expect(connection.sentPings()).toHaveLength(1);
});
