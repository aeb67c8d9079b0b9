import { connections, flushServers, install, serve, uninstall, withMock } from 'ws-double';
import { clocks, pause, rejectionOf, thrownBy } from './support/runner.js';
import { connect, open, URL } from './support/sockets.js';

const descriptorOf = (target) => Object.getOwnPropertyDescriptor(target, 'WebSocket');
class Original {}

describe('install and uninstall', () => {
  it('replace the global, and put it back exactly', () => {
    const before = descriptorOf(globalThis);
    install();
    expect(new WebSocket(URL)).toBe(connections().first());
    uninstall();
    expect(descriptorOf(globalThis)).toEqual(before);
  });

  const globals = {
    absent: () => ({}),
    inherited: () => Object.create({ WebSocket: Original }),
    'getter-only': () =>
      Object.defineProperty({}, 'WebSocket', { get: () => Original, configurable: true }),
    'read-only': () =>
      Object.defineProperty({}, 'WebSocket', { value: Original, configurable: true }),
    sealed: () => Object.seal({ WebSocket: Original }),
    'a fixed accessor': (value = Original) =>
      Object.defineProperty({}, 'WebSocket', {
        get: () => value,
        set(it) {
          value = it;
        },
      }),
  };
  for (const [kind, create] of Object.entries(globals)) {
    it(`restore a global that is ${kind}`, () => {
      const target = create();
      const before = [descriptorOf(target), target.WebSocket];
      withMock(() => expect(new target.WebSocket(URL)).toBeConnecting(), { target });
      expect([descriptorOf(target), target.WebSocket]).toEqual(before);
    });
  }

  it('restore a global that was wrapped meanwhile', () => {
    const target = { WebSocket: Original };
    install({ target });
    target.WebSocket = class extends target.WebSocket {};
    expect(new target.WebSocket(URL)).toBeConnecting();
    uninstall();
    expect(target.WebSocket).toBe(Original);
  });

  it('recover when a spy that outlived uninstall() brings the fake back', () => {
    const target = { WebSocket: Original };
    target.WebSocket = withMock(() => target.WebSocket, { target });
    withMock(() => {}, { target });
    expect(target.WebSocket).toBe(Original);
  });

  it('do nothing in a window that has no WebSocket', () => {
    const target = { document: {} };
    target.window = target;
    withMock(() => expect('WebSocket' in target).toBe(false), { target });
  });

  it('refuse a global that cannot be replaced', () => {
    const target = Object.freeze({ WebSocket: Original });
    expect(thrownBy(() => install({ target })).message).toMatch(/cannot be replaced.*configurable/);
    expect(thrownBy(uninstall).message).toContain('not installed');
  });

  it('refuse a second install, and keep the first', () => {
    withMock(() => {
      connect();
      expect(thrownBy(install).message).toMatch(/already installed.*uninstall\(\)/);
      expect(connections().count()).toBe(1);
    });
  });

  it('refuse bad options, and install nothing', () => {
    const bad = [
      [{ holdclose: true }, /unknown option 'holdclose'.*holdClose/],
      [{ wrap: true }, /'wrap' must be a function/],
      [{ timeout: '5' }, /'timeout' must be a number/],
      [{ timeout: NaN }, /'timeout' must be a number/],
      [{ target: null }, /'target' must be a global/],
      [{ only: [''] }, /pattern is empty/],
      ['/chat', /options must be an object/],
    ];
    for (const [options, message] of bad) {
      expect(thrownBy(() => install(options)).message).toMatch(message);
    }
    expect(thrownBy(uninstall).message).toContain('not installed');
  });

  it('are needed by everything that acts', () => {
    for (const call of [uninstall, flushServers, () => serve('*'), () => connections().next()]) {
      expect(thrownBy(call).message).toMatch(/not installed.*install\(\)/);
    }
    expect(connections().count()).toBe(0);
  });

  it('use one class, so a copy of it works in the next test and throws in between', () => {
    const Copied = withMock(() => WebSocket);
    expect(thrownBy(() => new Copied(URL)).message).toMatch(/not installed.*reconnect timer/);
    withMock(() => expect(new Copied(URL)).toBe(connections().first()));
  });

  it('leave old sockets silent and harmless', async () => {
    const sockets = withMock(() => [connect(), open(), (serve('*'), connect())]);
    for (const socket of sockets) {
      socket.send('late');
      socket.close();
    }
    await pause();
    expect(sockets.map((socket) => [socket.events, socket.sentMessages()]).flat(2)).toEqual([]);
    expect(thrownBy(() => sockets[1].emitMessage('a')).message).toContain('uninstall() has ended');
  });

  it('pass nothing from a test that failed half-way to the next', async () => {
    function failing() {
      serve('*');
      open().stall();
      connections().next();
      throw new Error('half-way');
    }
    expect(thrownBy(() => withMock(failing, { holdClose: true })).message).toBe('half-way');
    await withMock(async () => {
      const socket = connect();
      await pause();
      expect(connections().all()).toEqual([socket]);
      expect(socket).toBeConnecting();
      socket.openHandshake().fail();
      expect(socket).toBeClosed();
    });
  });

  for (const [name, clock] of Object.entries(clocks)) {
    it(`work under the ${name} fake clock, and give it nothing to run`, () => {
      clock.start();
      try {
        withMock(() => {
          const socket = open();
          socket.send('a');
          socket.emitMessage('b');
          socket.close();
          clock.advance(3_600_000);
          expect(socket).toBeClosing();
          socket.closeHandshake().respond();
          serve('*');
          connect().nextMessage();
          expect(socket.events).toEqual(['b', 'close 1005']);
          if (clock.count) expect(clock.count()).toBe(0);
        });
      } finally {
        clock.stop();
      }
    });
  }
});

describe('withMock', () => {
  it('returns the result', () => {
    expect(withMock(() => connect().url)).toBe(URL);
  });

  it('stays installed until a promise settles', async () => {
    const promise = withMock(() => pause().then(() => connect().url));
    expect(await promise).toBe(URL);
    expect((await rejectionOf(withMock(() => Promise.reject(new Error('mine'))))).message).toBe(
      'mine',
    );
    expect(thrownBy(uninstall).message).toContain('not installed');
  });

  it("leaves a later test's installation alone", async () => {
    const late = withMock(() => pause());
    uninstall();
    await withMock(async () => {
      await late;
      expect(connect()).toBeConnecting();
    });
  });

  it('refuses what is no function', () => {
    expect(thrownBy(() => withMock({})).message).toContain('must be a function');
  });
});
