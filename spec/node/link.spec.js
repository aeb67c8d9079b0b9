// Each program runs on a real `ws` server behind a proxy that pauses, and on the fake.
import { once } from 'node:events';
import { io } from 'socket.io-client';
import Ws, { WebSocketServer } from 'ws';
import { connections, flushServersAsync, serve, withMock } from 'ws-double';
import { serveSocketIo } from 'ws-double/socket.io';
import StandIn from 'ws-double/ws';
import { pausingProxy } from '../support/pausing-proxy.js';
import { pause, until } from '../support/runner.js';
import { URL } from '../support/sockets.js';

/** What happens between two looks at both ends. */
const PROGRAMS = {
  'a stall holds a message, a ping and the close': [
    ({ link, client }) => (link.stall(), client.send('a'), client.ping(), client.close(4000)),
    ({ link }) => link.resume(),
  ],
  'a stall lets the server talk': [
    ({ link, client, say }) => (link.stall(), client.send('a'), say('b')),
    ({ link }) => link.resume(),
  ],
  'silence holds both ways': [
    ({ link, client, say }) => (link.silence(), client.send('a'), say('b'), client.ping()),
    ({ link }) => link.resume(),
  ],
  'a drop loses what silence held': [
    ({ link, client, say }) => (link.silence(), client.send('a'), say('b')),
    ({ link }) => link.drop(),
  ],
  'a client that gives up in silence is gone, and the server hears of it later': [
    ({ link, client }) => (link.silence(), client.terminate()),
    ({ link }) => link.resume(),
  ],
};

async function trace(program, ends, settle) {
  const { client, heard } = ends;
  const seen = [];
  client.on('message', (data) => seen.push(`${data}`));
  client.on('pong', () => seen.push('pong')).on('close', (code) => seen.push(code));
  const looks = [];
  for (const act of program) {
    act(ends);
    await settle();
    looks.push({ state: client.readyState, seen: [...seen], heard: [...heard] });
  }
  return looks;
}

async function onRealServer(program) {
  const heard = [];
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const link = await pausingProxy(server.address().port);
  const client = new Ws(link.url);
  const [[far]] = await Promise.all([once(server, 'connection'), once(client, 'open')]);
  far.on('message', (data) => (heard.push(`${data}`), far.send(`${data}!`)));
  far.on('close', () => heard.push('close'));
  const settle = async () => {
    for (let turn = 0; turn < 20; turn++) await pause(4);
  };
  try {
    return await trace(program, { link, client, heard, say: (it) => far.send(it) }, settle);
  } finally {
    link.stop();
    server.close();
  }
}

async function onFake(program, Client) {
  const heard = [];
  serve(URL, {
    message: (data, connection) => (heard.push(data), connection.emitMessage(`${data}!`)),
    close: () => heard.push('close'),
  });
  const client = new Client(URL);
  await once(client, 'open');
  const link = connections().first();
  const say = (data) => link.emitMessage(data);
  return trace(program, { link, client, heard, say }, flushServersAsync);
}

describe('as on a real network,', () => {
  for (const [name, program] of Object.entries(PROGRAMS)) {
    it(name, async () => {
      const real = await onRealServer(program);
      for (const Client of [Ws, StandIn]) {
        expect(await withMock(() => onFake(program, Client), { node: true })).toEqual(real);
      }
    });
  }
});

describe('resume(bytes)', () => {
  for (const [name, Client] of Object.entries({ ws: Ws, 'the stand-in': StandIn })) {
    it(`calls back the sends of ${name} that are through`, () =>
      withMock(
        async () => {
          const client = new Client(URL);
          const connection = connections().first();
          connection.openHandshake().respond();
          connection.stall();
          const done = [];
          for (const data of ['aaa', 'bbb']) client.send(data, () => done.push(data));
          const seen = [];
          for (const bytes of [2, 1, 2, 1]) {
            connection.resume(bytes);
            await flushServersAsync();
            seen.push(done.join());
          }
          expect(seen).toEqual(['', 'aaa', 'aaa', 'aaa,bbb']);
        },
        { node: true },
      ));
  }
});

describe('a drop in silence', () => {
  for (const count of [0, 1, 2]) {
    it(`closes a ws client with ${count} sends on their way`, () =>
      withMock(
        () => {
          const client = new Ws(URL);
          const connection = connections().first();
          connection.openHandshake().respond();
          connection.silence();
          for (let sent = 0; sent < count; sent++) client.send('a');
          connection.drop();
          expect(() => connection.silence()).toThrowError(/already closed/);
          expect(() => connection.emitClose()).toThrowError(/already closed/);
        },
        { node: true },
      ));
  }
});

describe('a session over HTTP', () => {
  const poll = () => io('https://example.test', { transports: ['polling'], forceNew: true });

  it('can be stalled and silenced', () =>
    withMock(async () => {
      const server = serveSocketIo('https://example.test');
      const news = [];
      const client = poll().on('news', (text) => news.push(text));
      await flushServersAsync();
      const [session] = server.sessions();
      const look = async () => (await flushServersAsync(), `${server.received('say')} ${news}`);
      session.stall();
      client.emit('say', 'a');
      server.emit('news', 'b');
      expect(await look()).toBe(' b');
      session.silence();
      server.emit('news', 'c');
      expect(await look()).toBe(' b');
      session.resume();
      expect(await look()).toBe('a b,c');
      client.disconnect();
      await flushServersAsync();
    }));

  it('has the latency', () =>
    withMock(
      async () => {
        const server = serveSocketIo('https://example.test');
        const client = poll();
        await until(() => client.connected);
        client.emit('say', 'a');
        await new Promise((resolve) => process.nextTick(resolve));
        expect(server.received('say')).toEqual([]);
        expect(await server.nextEvent('say')).toEqual(['a']);
        client.disconnect();
        await until(() => server.sessions()[0].readyState === WebSocket.CLOSED);
      },
      { latency: 5 },
    ));
});

describe('a stalled protocol server', () => {
  it('has a client until its close has come through', () =>
    withMock(async () => {
      const server = serveSocketIo('https://example.test');
      const client = io('https://example.test', { forceNew: true });
      await flushServersAsync();
      server.connections.first().stall();
      client.disconnect();
      await flushServersAsync();
      expect(server.clients().length).toBe(1);
      server.emit('news');
      server.connections.first().resume();
      expect(server.clients().length).toBe(0);
    }));
});
