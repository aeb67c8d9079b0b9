// Written for the originals, which are not installed.
const { default: WS } = require('jest-websocket-mock');
const { WebSocket } = require('mock-socket');

it('runs unedited', async () => {
  const server = new WS('ws://127.0.0.1:1234');
  const client = new WebSocket('ws://127.0.0.1:1234');
  await server.connected;
  client.send('hello');
  await expect(server).toReceiveMessage('hello');
  expect(globalThis.WebSocket).toBe(WebSocket);
  WS.clean();
});
