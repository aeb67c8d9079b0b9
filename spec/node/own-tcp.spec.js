// Clients that pass `http.request` by. Their URLs lead to a port that counts who dials it.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import faye from 'faye-websocket';
import SockJS from 'sockjs-client';
import { WebSocket as UndiciSocket } from 'undici';
import Ws, { WebSocketServer } from 'ws';
import { connections, serve, withMock } from 'ws-double';
import { serveStomp } from 'ws-double/stomp';
import { countingPort } from '../support/counting-port.js';
import { pause, rejectionOf, until, useFake } from '../support/runner.js';

const copied = { ws: http.request, wss: https.request };
const next = (socket, type) => new Promise((resolve) => socket.addEventListener(type, resolve));

describe('with node: true, and no real connection,', () => {
  let port;
  useFake({ node: true });
  beforeEach(async () => (port = await countingPort()));
  afterEach(async () => {
    await pause(5);
    expect(await port.count()).toBe(0);
    await port.stop();
  });

  // TLS takes no IP address as a server's name.
  const named = () => port.host.replace('127.0.0.1', 'localhost');

  for (const scheme of ['ws', 'wss']) {
    const CLIENTS = {
      undici: [UndiciSocket, () => '/chat'],
      'faye-websocket': [faye.Client, () => `${scheme}://${named()}/chat`],
    };
    for (const [name, [Socket, pattern]] of Object.entries(CLIENTS)) {
      it(`${name} talks over ${scheme}:, and is refused`, async () => {
        const message = (data, connection) => connection.emitMessage(`${data}!`);
        const server = serve(pattern(), { message });
        const url = `${scheme}://${named()}/chat?a=1`;
        const socket = new Socket(url, ['b']);
        await next(socket, 'open');
        socket.send('é');
        expect([(await next(socket, 'message')).data, socket.protocol]).toEqual(['é!', 'b']);
        expect(connections().first().url).toBe(url);
        socket.close(4000);
        expect((await next(socket, 'close')).code).toBe(4000);

        server.goOffline();
        await next(new Socket(url), 'error');
        expect(connections().last().openHandshake().getResponse().status).toBe(503);
      });
    }

    it(`a copy of request() is caught for ${scheme}:`, async () => {
      const headers = { Connection: 'Upgrade', Upgrade: 'websocket', 'Sec-WebSocket-Key': 'a' };
      const request = copied[scheme](`${scheme.replace('ws', 'http')}://${port.host}/a`, {
        headers,
      });
      const upgraded = once(request.end(), 'upgrade');
      (await connections('/a').next()).openHandshake().respond();
      const [{ statusCode }, socket] = await upgraded;
      socket.destroy();
      await until(() => connections().first().readyState === WebSocket.CLOSED);
      expect(statusCode).toBe(101);
    });
  }

  it('the Node build of sockjs-client has its socket', async () => {
    serveStomp(`http://${port.host}/stomp`, { sockjs: true });
    const client = new SockJS(`http://${port.host}/stomp`);
    await next(client, 'open');
    expect([client.transport, connections().count()]).toEqual(['websocket', 1]);
    client.close();
  });

  it("a proxy's agent is not dialled", async () => {
    const agent = new http.Agent();
    agent.createConnection = () => connect(port.host.split(':')[1], '127.0.0.1');
    serve('*');
    await once(new Ws('ws://example.test/', { agent }), 'open');
    expect(connections().first().url).toBe('ws://example.test/');
    expect(await port.count())
      .withContext('connections to the proxy')
      .toBe(0);
  });
});

describe('with node: true, other TCP is real:', () => {
  async function listening(server, run) {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    await withMock(() => run(server.address().port), { node: true }).finally(() => server.close());
  }

  it('where the server speaks first', () =>
    listening(
      createServer((socket) => socket.end('hello')),
      async (port) => {
        serve('*');
        expect(await text(connect(port, '127.0.0.1'))).toBe('hello');
      },
    ));

  it("HTTP and any other protocol on a server's own port", () =>
    listening(
      http.createServer((_, response) => response.setHeader('Connection', 'close').end('real')),
      async (port) => {
        serve(`ws://127.0.0.1:${port}/chat`);
        const bare = connect(port, '127.0.0.1', () => bare.write('POST / HTTP/1.0\r\n\r\n'));
        expect(await text(bare)).toMatch(/real$/);
        expect(await (await fetch(`http://127.0.0.1:${port}/`)).text()).toBe('real');
      },
    ));

  it('a socket whose host is not known, which a time-out names', () => {
    const server = http.createServer();
    new WebSocketServer({ server }).on('connection', (socket) => socket.close());
    return listening(server, async (port) => {
      serve('/chat');
      await next(new faye.Client(`ws://127.0.0.1:${port}/chat`), 'close');
      const { message } = await rejectionOf(connections().next({ timeout: 1 }));
      expect(message).toContain(`its own TCP socket to ws://127.0.0.1:${port}/chat`);
    });
  });
});

describe("a 'ws' client sees the same as from a real server:", () => {
  const ending = (client, seen = []) =>
    new Promise((resolve) => {
      client.on('open', () => (seen.push('open'), client.close(1000)));
      client.on('error', ({ message }) => seen.push(message));
      client.on('close', (code) => resolve([...seen, code]));
    });
  const refused = (pick) => (url) =>
    ending(
      new Ws(`${url}/refuse`).on('unexpected-response', (...both) =>
        pick(both)
          .on('error', () => {})
          .destroy(new Error('Enough')),
      ),
    );
  const CASES = {
    'request.destroy(error)': refused(([request]) => request),
    'response.destroy(error)': refused(([, response]) => response),
    "finishRequest that waits for 'socket'": (url) =>
      ending(new Ws(url, { finishRequest: (it) => it.on('socket', () => it.end()) })),
    'a signal that is already aborted': (url) =>
      ending(new Ws(url, { signal: AbortSignal.abort() })),
    'an invalid agent': async (url) => new Ws(url, { agent: {} }),
    async '_socket.setTimeout()'(url) {
      const client = new Ws(url);
      await once(client, 'open');
      await new Promise((resolve) => client._socket.setTimeout(20, resolve));
      client.terminate();
      return 'fired';
    },
  };

  for (const [name, run] of Object.entries(CASES)) {
    it(name, async () => {
      const attempt = (url) => run(url).catch(({ code }) => `threw ${code}`);
      const real = http.createServer();
      const sockets = new WebSocketServer({ noServer: true });
      real.on('upgrade', (request, socket, head) => {
        socket.on('error', () => {});
        if (request.url !== '/refuse') sockets.handleUpgrade(request, socket, head, () => {});
        else socket.write('HTTP/1.1 401 Unauthorized\r\n\r\n');
      });
      await once(real.listen(0, '127.0.0.1'), 'listening');
      const url = `ws://127.0.0.1:${real.address().port}`;
      const expected = await attempt(url).finally(() => real.close());
      const onFake = () => {
        serve('*', {
          handshake: (it) => (it.url.endsWith('refuse') ? it.fail(401) : it.respond()),
        });
        return attempt(url);
      };
      expect(await withMock(onFake, { node: true })).toEqual(expected);
    });
  }
});
