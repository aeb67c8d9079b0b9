// What a server sees of Node's clients, and they of it. Each case runs on a real port and in memory.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { WebSocket as Undici } from 'undici';
import Ws, { WebSocketServer } from 'ws';
import { connections, flushServersAsync, withMock } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { until } from '../support/runner.js';

/** `run` gets the server's host, and the class of a WebSocket as Node has it built in. */
async function onPort(server, run) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    return await run(`127.0.0.1:${server.address().port}`, Undici);
  } finally {
    server.close().closeAllConnections();
  }
}

const inMemory = (server, run) =>
  withMock(() => {
    serveApp('http://example.test', server);
    return run('example.test', WebSocket);
  });

function keysOf(where) {
  const server = http.createServer();
  new WebSocketServer({ server }).on('connection', (socket, { headers }) => {
    socket.send(headers['sec-websocket-key']);
    socket.close();
  });
  const keyOf = async (socket) => (await once(socket, 'message'))[0].data;
  return where(server, async (host, Socket) => [
    await keyOf(new Socket(`ws://${host}`)),
    await keyOf(new Socket(`ws://${host}`)),
  ]);
}

const REFUSALS = {
  'a length': (socket) => socket.end('HTTP/1.1 401 No\r\nContent-Length: 4\r\n\r\nnope'),
  'a length, and a late body'(socket) {
    socket.write('HTTP/1.1 401 No\r\nContent-Length: 4\r\n\r\nno');
    setTimeout(() => socket.end('pe'), 5);
  },
  'no length'(socket) {
    socket.write('HTTP/1.1 401 No\r\n\r\n');
    socket.end('nope');
  },
  chunks(socket) {
    socket.write('HTTP/1.1 401 No\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nno\r\n');
    setTimeout(() => socket.end('2\r\npe\r\n0\r\n\r\n'), 5);
  },
};

for (const [place, where] of Object.entries({ 'on a port': onPort, 'in memory': inMemory })) {
  describe(`a server ${place}`, () => {
    const headerSeen = (name, init) =>
      where(
        http.createServer(({ headers }, response) =>
          response.setHeader('Set-Cookie', 'sid=bob').end(headers[name]),
        ),
        async (host) => {
          await text((await fetch(`http://${host}`)).body);
          const seen = await (await fetch(`http://${host}`, init)).text();
          return seen.replace(host, 'HOST');
        },
      );

    it('gets a key of 16 bytes from each socket, and never the same', async () => {
      const [first, second] = await keysOf(where);
      expect(Buffer.from(first, 'base64').length).toBe(16);
      expect(second).not.toBe(first);
    });

    it('gets the key that a Node client has sent', async () => {
      const server = http.createServer();
      const sockets = new WebSocketServer({ server });
      await where(server, async (host) => {
        const sent = new Ws(`ws://${host}`)._req.getHeader('sec-websocket-key');
        const [socket, { headers }] = await once(sockets, 'connection');
        socket.close();
        expect(headers['sec-websocket-key']).toBe(sent);
        await once(socket, 'close');
      });
    });

    for (const [name, refuse] of Object.entries(REFUSALS)) {
      it(`can refuse a handshake with a body that has ${name}`, async () => {
        const server = http.createServer().on('upgrade', (_, socket) => refuse(socket));
        const body = await where(server, async (host) => {
          const [, response] = await once(new Ws(`ws://${host}`), 'unexpected-response');
          return text(response);
        });
        expect(body).toBe('nope');
      });
    }

    it("does not see a client's AsyncLocalStorage", async () => {
      const storage = new AsyncLocalStorage();
      const seen = [];
      const note = () => seen.push(storage.getStore());
      const server = http.createServer((request, response) => {
        note();
        request.resume().on('end', note);
        response.end();
      });
      new WebSocketServer({ server }).on('connection', (socket) => {
        note();
        socket.on('message', note).on('close', note);
      });
      await where(server, (host, Socket) =>
        storage.run('client', async () => {
          await fetch(`http://${host}`, { method: 'POST', body: 'a' });
          const socket = new Socket(`ws://${host}`);
          await once(socket, 'open');
          socket.send('a');
          socket.close();
          await until(() => seen.length === 5);
        }),
      );
      storage.disable();
      expect(seen).toEqual(Array(5).fill(undefined));
    });

    it("gets the caller's own Cookie, and no other", async () => {
      expect(await headerSeen('cookie', { headers: { Cookie: 'sid=alice' } })).toBe('sid=alice');
    });

    it("gets the caller's own Origin", async () => {
      const headers = { Origin: 'https://a.test' };
      expect(await headerSeen('origin', { headers })).toBe('https://a.test');
    });

    it("gets its own Host, whatever the caller's is", async () => {
      expect(await headerSeen('host', { headers: { Host: 'a.test' } })).toBe('HOST');
    });

    it("gets Node's User-Agent, or the caller's own", async () => {
      expect(await headerSeen('user-agent')).toBe('node');
      expect(await headerSeen('user-agent', { headers: { 'User-Agent': 'mine' } })).toBe('mine');
    });
  });
}

describe('the keys of handshakes in memory', () => {
  it('are the same in every test', async () => {
    expect(await keysOf(inMemory)).toEqual(await keysOf(inMemory));
  });

  it('leave the key that a connection shows as it was', () =>
    inMemory(new WebSocketServer({ noServer: true }), async () => {
      new WebSocket('ws://example.test');
      await flushServersAsync();
      const { headers } = connections().mostRecent().openHandshake();
      expect(headers['Sec-WebSocket-Key']).toBe('dGhlIHNhbXBsZSBub25jZQ==');
    }));
});

describe('a second listen() on one port', () => {
  /** Resolves with what the second server emits. */
  async function listenTwice(firstHost, secondHost, port, { closesFirst } = {}) {
    const first = http.createServer().listen(port, firstHost);
    await once(first, 'listening');
    const taken = first.address().port;
    if (closesFirst) first.close();
    const second = http.createServer().listen(taken, secondHost);
    const outcome = await once(second, 'listening').then(
      () => 'listening',
      (error) => `${error.syscall} ${error.errno} ${error.message.replace(taken, 'PORT')}`,
    );
    first.close();
    second.close();
    return outcome;
  }

  const inProcess = (...args) =>
    withMock(
      () =>
        new Promise((resolve) => {
          serveApp('/', () => {
            resolve(listenTwice(...args));
            return http.createServer();
          });
        }),
    );

  it('fails with the error that a real port gives', async () => {
    const real = await listenTwice('127.0.0.1', '127.0.0.1', 0);
    expect(real).toContain('EADDRINUSE');
    expect(await inProcess('127.0.0.1', '127.0.0.1', 3000)).toBe(real);
    expect(await inProcess('127.0.0.1', '127.0.0.1', 0)).toBe(real);
  });

  it('fails if the first has every address', async () => {
    expect(await inProcess(undefined, '127.0.0.1', 3000)).toContain('EADDRINUSE');
  });

  it('works on another address', async () => {
    expect(await inProcess('127.0.0.1', '::1', 3000)).toBe('listening');
  });

  it('works once the first has closed', async () => {
    const args = ['127.0.0.1', '127.0.0.1', 0, { closesFirst: true }];
    expect(await listenTwice(...args)).toBe('listening');
    expect(await inProcess(...args)).toBe('listening');
  });
});
