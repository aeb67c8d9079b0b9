import { connections, flushServers, install, reset, serve, uninstall, withMock } from 'ws-double';
import { rejectionOf, thrownBy, useFake } from './support/runner.js';
import { connect, open, URL } from './support/sockets.js';

describe('reset()', () => {
  useFake({ timeout: 5 });

  it('drops each live socket, and starts anew with the same options', async () => {
    serve(URL);
    const Fake = WebSocket;
    const sockets = [open(), connect(), open()];
    sockets[2].emitClose(1000);
    const waiting = connections('/never').next({ timeout: Infinity });
    reset('what afterEach passes');

    expect(sockets.map(({ events }) => events)).toEqual([
      ['close 1006'],
      ['error', 'close 1006'],
      ['close 1000'],
    ]);
    expect([reset.length, WebSocket, connections().count()]).toEqual([0, Fake, 0]);
    expect((await rejectionOf(waiting)).message).toContain('reset() was called first');
    expect((await rejectionOf(connections().next())).message).toContain('after 5 ms');
    const unserved = connect();
    flushServers();
    expect(unserved).toBeConnecting();
  });

  it('gives a client that reconnects at once a socket that works', () => {
    let again;
    open().onclose = () => (again = connect());
    reset();
    connections().first().openHandshake().respond();
    expect(again.events).toEqual(['open']);
  });

  it("is done before it throws a listener's error", () => {
    const [throwing, other] = [open(), open()];
    throwing.onclose = () => JSON.parse('{');
    expect(thrownBy(reset).name).toBe('SyntaxError');
    expect([other.events, connections().count()]).toEqual([['close 1006'], 0]);
  });
});

describe('the installation', () => {
  it('is needed by reset(), and ended by withMock() after one', () => {
    withMock(reset);
    expect(thrownBy(reset).message).toContain('not installed');
  });

  it('names concurrent tests when it is made twice', () => {
    expect(withMock(() => thrownBy(install).message)).toContain('test.concurrent');
  });
});

describe('a wait that times out', () => {
  useFake({ timeout: 5 });
  const whyNot = async (wait = connections().next()) => (await rejectionOf(wait)).message;

  it('says that the global was replaced', async () => {
    const socket = open();
    expect(await whyNot(socket.nextMessage())).not.toContain('replaced');
    globalThis.WebSocket = class {};
    expect(await whyNot(socket.nextMessage())).toMatch(/replaced.*install\(\) after/);
    expect(await whyNot(connections('/other').next())).toContain('replaced');
  });

  const USES = {
    'sends on': (socket) => socket.send('a'),
    'listens to': (socket) => socket.addEventListener('message', () => {}),
    'looks at': (socket) => socket.readyState,
  };
  for (const [name, use] of Object.entries(USES)) {
    it(`names a socket of an earlier installation that the application ${name}`, async () => {
      const socket = open();
      uninstall();
      install({ timeout: 5 });
      expect(await whyNot()).not.toContain('earlier');
      use(socket);
      expect(await whyNot()).toMatch(/earlier installation: wss:..example.test.chat.*reset\(\)/);
    });
  }
});
