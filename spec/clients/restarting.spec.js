// serveApp(url, start) under Jest and Vitest. spec/node runs it in plain Node.
import { EventEmitter } from 'node:events';
import { createServer } from 'node:http';
import { flushServers, flushServersAsync, install, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { Ws } from '../app/backend.js';
import { clocks, pause, rejectionOf, thrownBy, until, useFake } from '../support/runner.js';
import { connect } from '../support/sockets.js';

const ORIGIN = 'https://example.test';

const greeting = (text, port = 3000) =>
  new Ws.WebSocketServer({ port }).on('connection', (socket) => socket.send(text));

/** It notes all that its code does. */
const noisy = (log, news) => () => {
  const sockets = greeting('hello');
  setInterval(() => log.push('interval'), 2);
  news.on('item', () => log.push('news'));
  sockets.on('connection', async (socket) => {
    socket.on('close', () => log.push('close'));
    await null;
    setTimeout(() => log.push('late'), 30);
  });
};

describe('a server with a start', () => {
  useFake();

  it('listens as on a port, and is ready at once', async () => {
    let server;
    const called = new Promise((resolve) =>
      serveApp(ORIGIN, () => {
        server = createServer().listen(3000, resolve);
        new Ws.WebSocketServer({ server });
      }),
    );
    const socket = connect();
    flushServers();
    await called;
    expect([socket.events, server.listening, server.address().port]).toEqual([
      ['open'],
      true,
      3000,
    ]);
  });

  it('has its handshakes wait for the first start', async () => {
    let begin;
    serveApp(ORIGIN, () => new Promise((resolve) => (begin = resolve)).then(() => greeting('a')));
    const socket = connect();
    await flushServersAsync();
    expect(socket.events).toEqual([]);
    begin();
    await until(() => socket.events.length === 2);
    expect(socket.events).toEqual(['open', 'a']);
  });

  it('may listen after start has returned', async () => {
    serveApp(ORIGIN, () => void setTimeout(() => greeting('a'), 5));
    const socket = connect();
    await until(() => socket.events.length === 2);
    expect(socket.events).toEqual(['open', 'a']);
  });

  it('is the one that is returned, or has the port of the URL, or is the first', async () => {
    const both = () => [greeting('first', 3000), greeting('second', 3001)];
    serveApp('https://a.test', () => both()[1]);
    serveApp('https://b.test:3001', () => void both());
    serveApp('https://c.test', () => void both());
    const sockets = ['a.test', 'b.test:3001', 'c.test'].map((host) => connect(`wss://${host}`));
    await flushServersAsync();
    expect(sockets.map(({ events }) => events[1])).toEqual(['second', 'second', 'first']);
  });

  it('drops and refuses its clients after crash(), and has a new life after restart()', async () => {
    let lives = 0;
    const server = serveApp(ORIGIN, async () => greeting(`life ${++lives}`));
    const first = connect();
    await flushServersAsync();
    server.crash();
    const refused = connect();
    await flushServersAsync();
    await server.restart();
    const second = connect();
    await flushServersAsync();
    await server.restart();
    expect([first, refused, second].map(({ events }) => events)).toEqual([
      ['open', 'life 1', 'close 1006'],
      ['error', 'close 1006'],
      ['open', 'life 2', 'close 1006'],
    ]);
  });

  const REAL = { advance: pause, start() {}, stop() {} };
  for (const [name, clock] of Object.entries({ real: REAL, ...clocks })) {
    it(`runs no timer or listener after a crash, on the ${name} clock, and the client's go on`, async () => {
      const [log, news] = [[], new EventEmitter()];
      clock.start();
      try {
        const server = serveApp(ORIGIN, noisy(log, news));
        connect().onmessage = () => setTimeout(() => log.push('client'), 25);
        await flushServersAsync();
        await clock.advance(5);
        news.emit('item');
        expect(log).toContain('interval');
        expect(log.splice(0)).toContain('news');
        server.crash();
        news.emit('item');
        await clock.advance(60);
        await flushServersAsync();
        expect(log.filter((it) => it !== 'client')).toEqual([]);
        if (name !== 'real') expect(log).toEqual(['client']);
      } finally {
        clock.stop();
      }
    });
  }

  it('says what to do if a later start listens to nothing', async () => {
    let cached;
    const server = serveApp(ORIGIN, () => void (cached ??= greeting('a')));
    const { message } = await rejectionOf(server.restart());
    expect(message).toMatch(/cached.*jest\.resetModules.*vi\.resetModules.*import\(/);
  });

  it('throws what start throws', async () => {
    const error = new Error('No database');
    let lives = 0;
    const fails = () => {
      throw error;
    };
    expect(thrownBy(() => serveApp(ORIGIN, fails))).toBe(error);
    const server = serveApp(ORIGIN, async () => (lives++ ? fails() : greeting('a')));
    await flushServersAsync();
    expect(await rejectionOf(server.restart())).toBe(error);
  });

  it('is needed to crash or restart', () => {
    const server = serveApp(ORIGIN, createServer());
    for (const call of [server.crash, server.restart]) {
      expect(thrownBy(call).message).toContain('serveApp(url, () => startServer())');
    }
  });
});

describe('uninstall()', () => {
  it('ends a started server as a crash does', async () => {
    const log = [];
    install();
    serveApp(ORIGIN, noisy(log, new EventEmitter()));
    connect();
    await flushServersAsync();
    uninstall();
    log.length = 0;
    await pause(50);
    expect(log).toEqual([]);
  });
});

// Plain Node has no document.
for (const page of [globalThis.document].filter(Boolean)) {
  describe('in a page', () => {
    useFake();

    const ask = (method, body, prepare) =>
      new Promise((resolve) => {
        const request = new XMLHttpRequest();
        request.open(method, '/');
        request.onloadend = () => resolve(request.responseText);
        prepare?.(request);
        request.send(body);
      });

    it('document.cookie and the server share their cookies', async () => {
      const lines = [['shown=1', 'secret=1; HttpOnly', 'early=; Max-Age=0'], []];
      page.cookie = 'early=1';
      const answer = ({ headers }, it) =>
        it.setHeader('Set-Cookie', lines.shift()).end(headers.cookie);
      serveApp('/', createServer(answer));
      expect([await ask('GET'), page.cookie]).toEqual(['early=1', 'shown=1']);
      for (const name of ['shown', 'secret', 'early']) page.cookie = `${name}=; Max-Age=0`;
      expect([await ask('GET'), page.cookie]).toEqual(['secret=1', '']);
    });

    it('an upload has its events before the answer', async () => {
      serveApp(
        '/',
        createServer((request, response) => request.pipe(response)),
      );
      const events = [];
      await ask('POST', 'éa', (request) => {
        for (const type of ['loadstart', 'progress', 'load', 'loadend']) {
          request.upload.addEventListener(type, ({ loaded }) => events.push(`${type} ${loaded}`));
        }
        request.onload = () => events.push('answer');
      });
      expect(events).toEqual(['loadstart 0', 'progress 3', 'load 3', 'loadend 3', 'answer']);
    });
  });
}
