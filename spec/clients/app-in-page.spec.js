// serveApp() as a page meets it, and the timers of a server whose global is a page's.
import { createServer } from 'node:http';
import timers from 'node:timers';
import { flushServersAsync } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore, simulate } from 'ws-double/explore';
import { Ws } from '../app/backend.js';
import { createEchoServer, FETCH_CASES, OTHER_CASES } from '../app/page-cases.js';
import { clocks, until, useFake } from '../support/runner.js';
import { connect } from '../support/sockets.js';

const ORIGIN = 'https://example.test';

// The `node` environments have no page, and Jest's jsdom has no `fetch`.
if (globalThis.document) {
  describe('a page that talks to a served application', () => {
    useFake();

    const cases = { ...(globalThis.fetch && FETCH_CASES), ...OTHER_CASES };
    for (const [name, { run, argument, expected }] of Object.entries(cases)) {
      it(name, async () => {
        serveApp('/', createEchoServer());
        expect(await run(argument)).toEqual(expected);
      });
    }
  });
}

describe("a server's cookie", () => {
  it('comes back only from the device that was given it', () =>
    simulate(async (network) => {
      const sockets = new Ws.WebSocketServer({ noServer: true })
        .on('headers', (lines, { url }) => lines.push(`Set-Cookie: user=${url.slice(1)}`))
        .on('connection', (socket, { headers }) => socket.send(`${headers.cookie}`));
      serveApp(ORIGIN, sockets);
      async function cookieFrom(name) {
        const socket = network.device(name).open(() => connect(`wss://example.test/${name}`));
        await network.run(10);
        return socket.events[1];
      }
      await cookieFrom('alice');
      expect(await cookieFrom('bob')).toBe('undefined');
      expect(await cookieFrom('alice')).toBe('user=alice');
    }));
});

describe("a server's timers", () => {
  useFake();

  /** Closes a socket after `idleMs` of silence. As in Socket.IO, that timer is from `node:timers`, and is refreshed. */
  function createIdleServer(idleMs) {
    const server = createServer();
    new Ws.WebSocketServer({ server }).on('connection', (socket) => {
      const timer = timers.setTimeout((code) => socket.close(code), idleMs, 4000).unref();
      socket.on('message', () => timer.refresh());
      clearTimeout(setTimeout(() => socket.send('cleared'), 0));
      const interval = setInterval(() => {
        socket.send(`hasRef ${interval.hasRef()} ${timer.hasRef()}`);
        clearInterval(interval);
      }, 1);
    });
    return server;
  }
  const EVENTS = ['open', 'hasRef true false', 'close 4000'];

  const WAYS = {
    given: (idleMs) => createIdleServer(idleMs),
    started: (idleMs) => () => createIdleServer(idleMs),
  };
  for (const [way, serverWith] of Object.entries(WAYS)) {
    it(`are Node's on the real clock, in a ${way} server, and the page keeps its own`, async () => {
      const typeOfTimer = () => typeof setTimeout(() => {});
      const before = typeOfTimer();
      serveApp(ORIGIN, serverWith(30));
      const socket = connect();
      let inListener;
      socket.addEventListener('message', () => (inListener = typeOfTimer()));
      await until(() => socket.events.length === 3);
      expect(socket.events).toEqual(EVENTS);
      expect(inListener).toBe(before);
      expect(typeOfTimer()).toBe(before);
    });

    for (const [name, clock] of Object.entries(clocks)) {
      it(`are Node's on the ${name} clock, in a ${way} server`, async () => {
        const advance = async (ms) => {
          await flushServersAsync();
          clock.advance(ms);
        };
        clock.start();
        try {
          serveApp(ORIGIN, serverWith(1000));
          const socket = connect();
          await advance(900);
          socket.send('still here');
          await advance(900);
          expect(socket.readyState).toBe(WebSocket.OPEN);
          await advance(100);
          await flushServersAsync();
          expect(socket.events).toEqual(EVENTS);
        } finally {
          clock.stop();
        }
      });
    }

    it(`are Node's under explore(), in a ${way} server`, async () => {
      const scenario = async (network) => {
        serveApp(ORIGIN, serverWith(1000));
        const socket = connect();
        await network.run(900);
        socket.send('still here');
        await network.run(900);
        expect(socket.readyState).toBe(WebSocket.OPEN);
        await network.run(200);
        expect(socket.events).toEqual(EVENTS);
      };
      await explore(scenario, { faults: 0 });
    });
  }
});
