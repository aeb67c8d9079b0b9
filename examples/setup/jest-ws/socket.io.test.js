const { io } = require('socket.io-client');
const { withMock } = require('ws-double');
const { serveSocketIo } = require('ws-double/socket.io');

// The address is loopback, since a mapping that did not work would dial it.
it('reaches a library that imports ws', () =>
  withMock(async () => {
    serveSocketIo('http://127.0.0.1:9').on('add', (a, b) => a + b);
    const client = io('http://127.0.0.1:9', { transports: ['websocket'] });
    expect(await client.emitWithAck('add', 1, 2)).toBe(3);
    client.disconnect();
  }));
