// Libraries that import `ws`, and two that open their own TCP socket.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { WebSocketProvider } from 'ethers';
import mqtt from 'mqtt';
import Pusher from 'pusher-js';
import { Client } from 'rpc-websockets';
import { WebSocket as UndiciSocket } from 'undici';
import { connections, install, serve, uninstall } from 'ws-double';

const url = 'wss://example.test/live';

beforeEach(() => install({ node: true }));
afterEach(() => uninstall());

function serveJsonRpc(result) {
  serve(url, {
    message: (data, connection) =>
      connection.emitJson({ jsonrpc: '2.0', id: JSON.parse(data).id, result }),
  });
}

it('ethers gets its answer', async () => {
  serveJsonRpc('0x1');
  const provider = new WebSocketProvider(url);
  expect(await provider.getBlockNumber()).toBe(1);
  await provider.destroy();
});

it('rpc-websockets gets its answer', async () => {
  serveJsonRpc(3);
  const client = new Client(url);
  await new Promise((resolve) => client.on('open', resolve));
  expect(await client.call('add', [1, 2])).toBe(3);
  client.close();
});

it('MQTT.js connects', async () => {
  const CONNACK = Uint8Array.of(0x20, 2, 0, 0);
  serve(url, { open: (connection) => connection.emitMessage(CONNACK) });
  const client = await mqtt.connectAsync(url);
  expect([client.connected, connections().first().protocol]).toEqual([true, 'mqtt']);
  client.end(true);
});

it("undici's class connects", async () => {
  serve('/live', { open: (connection) => connection.emitMessage('hello') });
  expect((await once(new UndiciSocket(url), 'message'))[0].data).toBe('hello');
});

it('the Node build of pusher-js connects, where a server names its host', async () => {
  const data = '{"socket_id":"1.1","activity_timeout":120}';
  const server = serve('wss://127.0.0.1:1/app/key', {
    open: (connection) => connection.emitJson({ event: 'pusher:connection_established', data }),
  });
  const pusher = new Pusher('key', { cluster: 'eu', wsHost: '127.0.0.1', wssPort: 1 });
  pusher.subscribe('room');
  await expect(await server.connections.next()).toEventuallySend(/pusher:subscribe/);
  pusher.disconnect();
});

it('a time-out points to the way for it, where none does', async () => {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const pusher = new Pusher('key', {
    cluster: 'eu',
    wsHost: '127.0.0.1',
    wsPort: port,
    wssPort: port,
    forceTLS: false,
    enabledTransports: ['ws'],
  });
  await expect(connections().next({ timeout: 50 })).rejects.toThrow('docs/clients.md');
  pusher.disconnect();
  server.close();
});
