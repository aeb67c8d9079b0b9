import { flushServers, flushServersAsync, serve } from 'ws-double';
import chromium from './conformance/chromium-served-traces.json' with { type: 'json' };
import { hooksFor, SERVED_CASES, servedTrace } from './conformance/served.js';
import { clocks, pause, rejectionOf, useFake } from './support/runner.js';
import { connect, open, URL } from './support/sockets.js';

const twice = (_, connection) => ['a', 'b'].forEach((data) => connection.emitMessage(data));

describe('an application that reads with await sees what it does in Chromium:', () => {
  useFake();

  const HOOKS = {
    'a plain hook': undefined,
    'a hook that awaits a promise': async (play) => (await null, play()),
    'a hook that awaits a timer': (play) => pause(1).then(play),
  };
  for (const [name, program] of Object.entries(SERVED_CASES)) {
    for (const [kind, around] of Object.entries(HOOKS)) {
      it(`${name}, from ${kind}`, async () => {
        serve('*', hooksFor(program, around));
        const setting = { realm: globalThis, host: 'example.test' };
        expect(await servedTrace(program, setting)).toEqual(chromium[name]);
      });
    }
  }
});

describe("a script's events", () => {
  useFake();

  it('begin at once, and go on in later tasks', async () => {
    let inHook;
    serve(URL, { message: (...args) => (twice(...args), (inHook = [...args[1].events])) });
    const socket = open();
    socket.send('go');
    await flushServersAsync();
    expect([inHook, socket.events]).toEqual([['a'], ['a', 'b']]);
  });

  it('come before those of a later call by hand, which stays synchronous', async () => {
    serve(URL, { message: twice });
    const socket = open();
    socket.send('go');
    await new Promise((resolve) => socket.addEventListener('message', resolve));
    socket.emitMessage('c');
    expect(socket.events).toEqual(['a', 'b', 'c']);
  });

  it('keep the bytes as they were at the call', () => {
    serve(URL, {
      open(connection) {
        const bytes = Uint8Array.of(0);
        for (; bytes[0] < 3; bytes[0]++) connection.emitMessage(bytes);
      },
    });
    const socket = Object.assign(connect(), { binaryType: 'arraybuffer' });
    flushServers();
    expect(socket.events.slice(1).map((data) => new Uint8Array(data)[0])).toEqual([0, 1, 2]);
  });

  it("are lost to the application's close(), as on a network", () => {
    serve(URL, { message: twice });
    const socket = open();
    socket.addEventListener('message', () => socket.close());
    socket.send('go');
    flushServers();
    expect(socket.events).toEqual(['a', 'close 1005']);
  });

  it('do not slow a call by hand on another connection while a hook waits', () => {
    serve('/slow', { handshake: () => new Promise(() => {}) });
    connect('wss://example.test/slow');
    flushServers();
    const socket = open();
    twice(null, socket);
    expect(socket.events).toEqual(['a', 'b']);
  });
});

describe('flushServersAsync()', () => {
  useFake();

  for (const [name, clock] of Object.entries(clocks)) {
    it(`runs a talk with an async application to its end, under the ${name} clock`, async () => {
      serve(URL, { message: async (data, connection) => connection.emitMessage(`${await data}+`) });
      const socket = connect();
      socket.addEventListener('open', () => socket.send(''));
      socket.addEventListener('message', async ({ data }) => {
        if ((await data).length < 3) socket.send(data);
      });
      clock.start();
      await flushServersAsync().finally(() => clock.stop());
      expect(socket.events).toEqual(['open', '+', '++', '+++']);
    });
  }

  it('waits for a Blob that has to be read', async () => {
    serve(URL, {
      open: (connection) => [new Blob(['a']), 'b'].map((it) => connection.emitMessage(it)),
    });
    const socket = Object.assign(connect(), { binaryType: 'arraybuffer' });
    await flushServersAsync();
    expect([socket.events[1].byteLength, socket.events[2]]).toEqual([1, 'b']);
  });

  it("rejects with a hook's error", async () => {
    serve(URL, { open: (connection) => connection.emitMessage(7) });
    connect();
    expect((await rejectionOf(flushServersAsync())).message).toContain('must be a string');
  });
});

describe('a broadcast', () => {
  useFake();

  it('reaches a socket that was just made, after its open and in order', () => {
    const server = serve(URL, { open: (connection) => connection.emitMessage('greeting') });
    const socket = connect();
    server.broadcast('a');
    server.broadcast('b');
    flushServers();
    expect(socket.events).toEqual(['open', 'a', 'b', 'greeting']);
  });

  it('does not reach one that is then refused', () => {
    const server = serve(URL, { handshake: (handshake) => handshake.fail() });
    const socket = connect();
    server.broadcast('a');
    flushServers();
    expect(socket.events).toEqual(['error', 'close 1006']);
  });
});

describe('a server that goes offline', () => {
  useFake({ holdClose: true });

  it('drops its sockets in any state, and refuses new ones until it is back', () => {
    const server = serve(URL);
    const [opened, closing, connecting] = [open(), open(), connect()];
    const other = open('wss://example.test/other');
    closing.close();
    server.goOffline();
    expect([opened, closing, connecting, other].map(({ events }) => events)).toEqual([
      ['close 1006'],
      ['close 1006'],
      ['error', 'close 1006'],
      [],
    ]);

    const refused = connect();
    server.goOnline();
    const accepted = connect();
    flushServers();
    expect([refused.events, accepted.events]).toEqual([['error', 'close 1006'], ['open']]);
    expect(refused.openHandshake().getResponse().status).toBe(503);
  });
});
