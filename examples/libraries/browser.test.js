// @vitest-environment jsdom
// Libraries that use the global WebSocket. Each connects as its own manual says.
import { createConsumer } from '@rails/actioncable';
import { RealtimeClient } from '@supabase/realtime-js';
import { act, renderHook } from '@testing-library/react';
import { createTRPCClient, createWSClient, wsLink } from '@trpc/client';
import { useWebSocket as useVueSocket } from '@vueuse/core';
import { Centrifuge } from 'centrifuge';
import { WebSocket as PartySocket } from 'partysocket';
import { Socket } from 'phoenix';
import Pusher from 'pusher-js/dist/web/pusher.js';
import reactUseWebSocket from 'react-use-websocket';
import { createPublicClient, webSocket } from 'viem';
import { install, serve, uninstall } from 'ws-double';
import { WebsocketProvider } from 'y-websocket';
import { Doc } from 'yjs';

const url = 'wss://example.test/live';
const useWebSocket = reactUseWebSocket.default ?? reactUseWebSocket;

beforeEach(() => install({ wrap: act }));
afterEach(() => uninstall());

/** What makes each speak, the first thing that it says, and what the server says first. */
const LIBRARIES = {
  phoenix: [
    () => {
      const socket = new Socket(url);
      socket.connect();
      socket.channel('room:1').join();
    },
    /phx_join/,
  ],
  centrifuge: [() => new Centrifuge(url).connect(), /"connect"/],
  'y-websocket': [
    () => new WebsocketProvider(url, 'room', new Doc(), { disableBc: true }),
    Uint8Array.of(0, 0, 1, 0),
  ],
  partysocket: [() => new PartySocket(url).send('hello'), 'hello'],
  tRPC: [
    () => createTRPCClient({ links: [wsLink({ client: createWSClient({ url }) })] }).hello.query(),
    /"path":"hello"/,
  ],
  ActionCable: [
    () => createConsumer(url).subscriptions.create('Room'),
    /subscribe/,
    { type: 'welcome' },
  ],
  'supabase realtime': [
    () => new RealtimeClient(url, { params: { apikey: 'key' } }).channel('room').subscribe(),
    /phx_join/,
  ],
  'react-use-websocket': [
    () => renderHook(() => useWebSocket(url)).result.current.sendMessage('hello'),
    'hello',
  ],
  VueUse: [() => useVueSocket(url).send('hello'), 'hello'],
  viem: [
    () =>
      createPublicClient({ transport: webSocket(url) })
        .getBlockNumber()
        .catch(() => {}),
    /eth_blockNumber/,
  ],
  "pusher-js's web build": [
    () => new Pusher('key', { cluster: 'eu', wsHost: 'example.test' }).subscribe('room'),
    /pusher:subscribe/,
    { event: 'pusher:connection_established', data: '{"socket_id":"1.1","activity_timeout":120}' },
  ],
};

for (const [name, [start, expected, greeting]] of Object.entries(LIBRARIES)) {
  it(`${name} reaches the fake`, async () => {
    const server = serve('*', { open: (connection) => greeting && connection.emitJson(greeting) });
    start();
    await expect(await server.connections.next()).toEventuallySend(expected);
  });
}
