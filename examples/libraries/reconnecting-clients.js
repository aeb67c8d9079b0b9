// Ten clients with default options. `create(url)` gives `join` and `leave`, as each one's manual has them.
// `answer(data)` gives what a server of its protocol says to a message, and `protocol` our own server.
import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { Client } from '@stomp/stompjs';
import { RealtimeClient } from '@supabase/realtime-js';
import { createTRPCClient, createWSClient, wsLink } from '@trpc/client';
import { Centrifuge } from 'centrifuge';
import { createClient } from 'graphql-ws';
import { WebSocket as PartySocket } from 'partysocket';
import { Socket } from 'phoenix';
import { io } from 'socket.io-client';
import { serveGraphql } from 'ws-double/graphql';
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveStomp } from 'ws-double/stomp';
import { WebsocketProvider } from 'y-websocket';
import { Doc } from 'yjs';

const ignore = () => {};
const toHttp = (url) => url.replace(/^ws/, 'http');

/** For a client that connects as it is made: `join` makes it the first time. */
function madeOnJoin(make, join, leave) {
  let client;
  return { join: () => (client ? join(client) : (client = make())), leave: () => leave(client) };
}

function phoenixReply(data) {
  const message = JSON.parse(data);
  const payload = { status: 'ok', response: {} };
  if (!Array.isArray(message)) return JSON.stringify({ ...message, event: 'phx_reply', payload });
  return JSON.stringify([...message.slice(0, 3), 'phx_reply', payload]);
}

export const CLIENTS = {
  'socket.io-client': {
    protocol: (url) => serveSocketIo(toHttp(url)),
    create: (url) =>
      madeOnJoin(
        () => io(toHttp(url)),
        (socket) => socket.connect(),
        (socket) => socket.disconnect(),
      ),
  },
  'graphql-ws': {
    protocol: serveGraphql,
    create(url) {
      const client = createClient({ url });
      const sink = { next: ignore, error: ignore, complete: ignore };
      let unsubscribe;
      return {
        join: () => (unsubscribe = client.subscribe({ query: 'subscription { a }' }, sink)),
        leave: () => unsubscribe(),
      };
    },
  },
  '@stomp/stompjs': {
    protocol: serveStomp,
    answer: (data) => data.startsWith('CONNECT') && 'CONNECTED\nversion:1.2\n\n\0',
    create(url) {
      const client = new Client({ brokerURL: url });
      return { join: () => client.activate(), leave: () => client.deactivate() };
    },
  },
  '@microsoft/signalr': {
    protocol: (url) => serveSignalR(toHttp(url)),
    answer: (data) => (data.includes('"protocol"') ? '{}\x1e' : '{"type":6}\x1e'),
    create(url) {
      const builder = new HubConnectionBuilder().withUrl(toHttp(url)).withAutomaticReconnect();
      const client = builder.configureLogging(LogLevel.None).build();
      return { join: () => client.start().catch(ignore), leave: () => client.stop() };
    },
  },
  phoenix: {
    answer: phoenixReply,
    create(url) {
      const socket = new Socket(url);
      socket.channel('room').join();
      return { join: () => socket.connect(), leave: () => socket.disconnect() };
    },
  },
  '@supabase/realtime-js': {
    answer: phoenixReply,
    create(url) {
      const client = new RealtimeClient(url, { params: { apikey: 'key' } });
      return {
        join: madeOnJoin(
          () => client.channel('room').subscribe(),
          () => client.connect(),
        ).join,
        leave: () => client.disconnect(),
      };
    },
  },
  centrifuge: {
    answer: (data) => data.includes('"connect"') && `{"id":${JSON.parse(data).id},"connect":{}}`,
    create(url) {
      const client = new Centrifuge(url).on('error', ignore);
      return { join: () => client.connect(), leave: () => client.disconnect() };
    },
  },
  '@trpc/client': {
    create(url) {
      let client, subscription;
      return {
        join() {
          client = createWSClient({ url });
          const { news } = createTRPCClient({ links: [wsLink({ client })] });
          subscription = news.subscribe(undefined, { onError: ignore });
        },
        leave: () => (subscription.unsubscribe(), client.close()),
      };
    },
  },
  partysocket: {
    create: (url) =>
      madeOnJoin(
        () => new PartySocket(url),
        (socket) => socket.reconnect(),
        (socket) => socket.close(),
      ),
  },
  'y-websocket': {
    // Its server sends each awareness update back, which is the client's heartbeat.
    answer: (data) => data[0] === 1 && data,
    create: (url) =>
      madeOnJoin(
        () => new WebsocketProvider(url, 'room', new Doc(), { disableBc: true }),
        (provider) => provider.connect(),
        (provider) => provider.disconnect(),
      ),
  },
};
