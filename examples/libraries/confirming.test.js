// What explore() has found, on loopback and the real clock, with nothing faked. The server is the real
// one for graphql-ws. For the others it is `ws`, giving their protocol's answers.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { createTRPCClient, createWSClient, wsLink } from '@trpc/client';
import { buildSchema } from 'graphql/index.js';
import { useServer } from 'graphql-ws/use/ws';
import Ws, { WebSocketServer } from 'ws';
import { CLIENTS } from './reconnecting-clients.js';

globalThis.WebSocket = Ws;

const NEGOTIATED = JSON.stringify({
  negotiateVersion: 1,
  connectionId: 'a',
  connectionToken: 'a',
  availableTransports: [{ transport: 'WebSockets', transferFormats: ['Text'] }],
});

/** Starts the client on a server that asks `admits(client, attempt)` at each handshake. */
async function start(name, { onTestFinished }, admits = () => true) {
  const { answer, create } = CLIENTS[name];
  const server = createServer((_, response) => response.end(NEGOTIATED));
  let attempts = 0;
  const verifyClient = (_, done) => done(admits(client, ++attempts), 503);
  const sockets = new WebSocketServer({ server, verifyClient });
  const schema = buildSchema('type Query { a: Int } type Subscription { a: Int }');
  const roots = { subscription: { a: () => new Promise(() => {}) } };
  if (name === 'graphql-ws') useServer({ schema, roots }, sockets);
  sockets.on('connection', (socket) =>
    socket.on('message', (data) => answer?.(`${data}`) && socket.send(answer(`${data}`))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = create(`ws://127.0.0.1:${server.address().port}`);
  onTestFinished(() => {
    client.leave();
    for (const socket of sockets.clients) Ws.prototype.terminate.call(socket);
    server.close();
  });
  client.join();
  return { ...client, sockets, attempts: () => attempts };
}

describe.concurrent('on a real network', { timeout: 120_000 }, () => {
  for (const name of ['graphql-ws', '@microsoft/signalr']) {
    it(`${name} gives up if its first handshake is refused`, async (test) => {
      const sound = await start(name, test);
      const refused = await start(name, test, (_, attempt) => attempt > 1);
      await sleep(40_000);
      const counts = [sound, refused].map((it) => [it.attempts(), it.sockets.clients.size]);
      test.expect(counts).toEqual([
        [1, 1],
        [1, 0],
      ]);
    });
  }

  it('graphql-ws loses a subscription made during a handshake that then fails', async (test) => {
    const { sockets } = await start('graphql-ws', test, ({ leave, join }, attempt) => {
      if (attempt === 1) (leave(), join());
      return attempt > 1;
    });
    await sleep(40_000);
    test.expect(sockets.clients.size).toBe(0);
  });

  for (const name of ['@microsoft/signalr', '@supabase/realtime-js']) {
    it(`${name} has no socket if it joins again at once`, async (test) => {
      const [hasty, patient] = [await start(name, test), await start(name, test)];
      await sleep(3000);
      hasty.leave();
      hasty.join();
      await patient.leave();
      patient.join();
      await sleep(15_000);
      test.expect([hasty, patient].map(({ sockets }) => sockets.clients.size)).toEqual([0, 1]);
    });
  }

  // phoenix has a heartbeat of its own, and is their sound twin.
  for (const name of [
    'graphql-ws',
    '@stomp/stompjs',
    'centrifuge',
    '@trpc/client',
    'partysocket',
    'phoenix',
  ]) {
    it(`${name} ${name === 'phoenix' ? 'notices' : 'does not notice'} a server that falls silent`, async (test) => {
      const { sockets, attempts } = await start(name, test);
      await sleep(3000);
      // Nor is the server's own time-out to get through.
      for (const socket of sockets.clients) Object.assign(socket, { terminate() {} }).pause();
      await sleep(100_000);
      test.expect(attempts() > 1).toBe(name === 'phoenix');
    });
  }

  // A request waits for a timer of 0 ms, which opens the client again if it finds it reconnecting.
  it('@trpc/client comes back if it drops and leaves just after a request', async (test) => {
    async function socketsAfter(pause) {
      const sockets = new WebSocketServer({ host: '127.0.0.1', port: 0 });
      await once(sockets, 'listening');
      const client = createWSClient({ url: `ws://127.0.0.1:${sockets.address().port}` });
      test.onTestFinished(() => (client.close(), sockets.close()));
      const [peer] = await once(sockets, 'connection');
      await sleep(500);
      const { news } = createTRPCClient({ links: [wsLink({ client })] });
      const closed = once(client.connection.ws, 'close');
      let request;
      const subscribe = () => (request = news.subscribe(undefined, { onError() {} }));
      // The end of its TCP stream is read in the same turn of the event loop as this message.
      client.connection.ws.once('message', subscribe);
      peer.send('PONG');
      peer.terminate();
      await closed;
      if (pause) await sleep(pause);
      request.unsubscribe();
      client.close();
      await sleep(5000);
      return sockets.clients.size;
    }
    // It is a race, so it gets several tries.
    const tries = async (pause) => {
      const counts = [];
      for (let count = 0; count < 16; count++) {
        counts.push(sleep(count * 100, pause).then(socketsAfter));
      }
      return Math.max(...(await Promise.all(counts)));
    };
    test.expect([await tries(0), await tries(1000)]).toEqual([1, 0]);
  });

  it('@supabase/realtime-js comes back if it leaves while a heartbeat is unanswered', async (test) => {
    const name = '@supabase/realtime-js';
    const [silent, sound] = [await start(name, test), await start(name, test)];
    await sleep(3000);
    for (const socket of silent.sockets.clients) socket.pause();
    await sleep(27_000);
    for (const { leave } of [silent, sound]) leave();
    await sleep(30_000);
    test.expect([silent.attempts(), sound.attempts()]).toEqual([2, 1]);
  });
});
