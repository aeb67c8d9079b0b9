// serveApp() under Jest and Vitest. spec/node runs it in plain Node.
import { createServer } from 'node:http';
import https from 'node:https';
import { connections, flushServers, flushServersAsync, uninstall, install } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { toHar } from 'ws-double/traffic';
import { createBackend, Ws } from '../app/backend.js';
import { thrownBy, until, useFake } from '../support/runner.js';
import { connect } from '../support/sockets.js';

const ORIGIN = 'https://example.test';

/** By XHR where there is one, as Jest's jsdom has no `fetch`. */
function ask(method, path, body) {
  if (!globalThis.XMLHttpRequest) {
    return fetch(ORIGIN + path, { method, body }).then((response) => response.text());
  }
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, ORIGIN + path);
    Object.assign(request, { onload: () => resolve(request.responseText), onerror: reject });
    request.send(body);
  });
}

function start(path, options, url = ORIGIN) {
  const backend = createBackend();
  const served = serveApp(url, backend.server, options);
  return { ...backend, served, socket: path && connect(`wss://example.test${path}`) };
}

describe('a served application', () => {
  useFake();

  it("pings a browser's socket unseen", async () => {
    const { socket } = start('/ping');
    await flushServersAsync();
    expect(socket.events).toEqual(['open', 'pong there?']);
  });

  it('gets the cookies that a browser would send', async () => {
    start(undefined, { headers: { Cookie: 'proxy=1' } });
    expect(await ask('POST', '/login', 'a')).toBe('GET deep=1; id=7; proxy=1');
    serveApp('https://other.test', createBackend().server);
    const sockets = ['example', 'other'].map((host) => connect(`wss://${host}.test/cookie`));
    await flushServersAsync();
    expect(sockets.map(({ events }) => events[1])).toEqual(['id=7; proxy=1', 'undefined']);
  });

  it('gets a form, and Blobs in their order', async () => {
    const { socket } = start('/echo');
    expect(await ask('POST', '/echo', new URLSearchParams('a=é'))).toBe('a=%C3%A9');
    socket.binaryType = 'arraybuffer';
    await flushServersAsync();
    for (const data of [new Blob(['ab']), 'c']) socket.send(data);
    await until(() => socket.events.length === 3);
    expect([socket.events[1].byteLength, socket.events[2]]).toEqual([2, 'c']);
  });

  it('works with the link, calls by hand, matchers and toHar()', async () => {
    const { socket, heard, served } = start('/echo');
    await flushServersAsync();
    socket.stall();
    socket.send('a');
    served.broadcast('by hand');
    await flushServersAsync();
    expect(socket.events).toEqual(['open', 'by hand']);
    socket.resume();
    await flushServersAsync();
    socket.emitClose(4000, 'Hand');
    await until(() => heard.length > 0);
    expect([socket.events.slice(2), heard]).toEqual([['a', 'close 4000'], ['4000 Hand']]);
    expect(socket).toHaveSentMessages(['a']);
    expect(toHar().log.entries[0]._webSocketMessages.length).toBe(3);
  });

  it('goes offline for sockets and requests alike', async () => {
    const { socket, heard, served } = start('/echo');
    const waiting = ask('GET', '/never').catch(() => 'failed');
    await flushServersAsync();
    served.goOffline();
    await until(() => heard.length > 0);
    expect([await waiting, await ask('GET', '/me'), heard]).toEqual(['failed', '', ['1006 ']]);
    expect([socket.events, connections().count()]).toEqual([['open', 'close 1006'], 1]);
  });

  it('takes only what is at or under its URL', () => {
    start(undefined, {}, '/echo');
    const sockets = ['/echo', '/echoes'].map((path) => connect(`wss://any.test${path}`));
    flushServers();
    expect(sockets.map(({ events }) => events)).toEqual([['open'], []]);
  });

  it('may be an https.Server', async () => {
    const server = https.createServer(({ socket }, response) =>
      response.end(`${socket.encrypted}`),
    );
    serveApp(ORIGIN, server);
    expect(await ask('GET', '/')).toBe('true');
  });

  it('may be a WebSocketServer that has a server', async () => {
    const sockets = new Ws.WebSocketServer({ server: createServer() });
    serveApp(
      ORIGIN,
      sockets.on('connection', (socket) => socket.send('hello')),
    );
    const socket = connect();
    await flushServersAsync();
    expect(socket.events).toEqual(['open', 'hello']);
  });

  it('is refused, with what to pass, if it is no server', () => {
    const MISTAKES = [
      [Object.assign(() => {}, { listen() {} }), 'http.createServer(app)'],
      [{ of() {}, attach() {} }, 'Socket.IO server'],
      [https.createServer({ requestCert: true }), 'there is no TLS in memory'],
      [Promise.resolve(), 'Await it'],
      [undefined, 'the server is undefined'],
    ];
    for (const [server, remedy] of MISTAKES) {
      expect(thrownBy(() => serveApp(ORIGIN, server)).message).toContain(remedy);
    }
    const headers = { A: 'b\r\nC: d' };
    expect(thrownBy(() => start(undefined, { headers })).message).toContain("option 'headers'");
    expect(thrownBy(() => start(undefined, {}, /a/)).message).toContain('an origin such as');
  });

  it('fails the test if it takes no upgrade, or if a handler throws', () => {
    serveApp('/plain', createServer());
    connect('wss://example.test/plain');
    expect(thrownBy(flushServers).message).toContain("no 'upgrade' listener");
    start('/no-such-path');
    expect(thrownBy(flushServers).message).toContain('is not a function');
  });
});

describe('after uninstall(), an application', () => {
  it('has lost its sockets, and can be served again', async () => {
    const { server, sockets } = createBackend();
    const members = Object.getOwnPropertyNames(server);
    for (let round = 0; round < 2; round++) {
      install();
      serveApp(ORIGIN, server);
      const socket = connect('wss://example.test/echo');
      await flushServersAsync();
      uninstall();
      expect([socket.events, sockets.clients.size]).toEqual([['open'], 1]);
      await until(() => sockets.clients.size === 0);
    }
    expect(Object.getOwnPropertyNames(server)).toEqual(members);
  });
});

describe("under explore(), an application's", () => {
  it('timers are on the virtual clock, and its responses can be lost', async () => {
    const outcomes = new Set();
    await explore(
      async (network) => {
        let heard = 0;
        serveApp(
          ORIGIN,
          createServer((_, it) => (heard++, setTimeout(() => it.end('ok'), 60_000))),
        );
        const answer = ask('POST', '/', 'a').catch(() => 'lost');
        await network.run(61_000);
        outcomes.add(`${heard} ${await answer}`);
      },
      { faults: 1, kinds: ['drop', 'refuse'] },
    );
    expect([...outcomes].sort()).toEqual(['0 ', '0 lost', '1 lost', '1 ok']);
  });
});
