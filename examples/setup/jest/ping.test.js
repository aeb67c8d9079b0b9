const { connections, install, uninstall } = require('ws-double');

beforeEach(() => install());
afterEach(() => uninstall());

it('answers a ping', () => {
  // The application:
  const socket = new WebSocket('wss://example.test/chat');
  socket.onmessage = ({ data }) => socket.send(JSON.stringify({ pong: JSON.parse(data).ping }));

  // The test is the server:
  const connection = connections().mostRecent();
  connection.openHandshake().respond();
  connection.emitJson({ ping: 7 });
  expect(connection).toHaveSent({ pong: 7 });

  connection.emitClose(1000);
  expect(connection).toBeClosed({ wasClean: true });
});
