// Written for the originals, which are not installed.
import { WebSocket } from 'mock-socket';
import { expect, it } from 'vitest';
import WS from 'vitest-websocket-mock';

it('runs unedited', async () => {
  const server = new WS('ws://127.0.0.1:1234');
  const client = new WebSocket('ws://127.0.0.1:1234');
  await server.connected;
  client.send('hello');
  await expect(server).toReceiveMessage('hello');
  WS.clean();
});
