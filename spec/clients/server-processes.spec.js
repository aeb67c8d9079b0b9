// What a server's process owns, and how it exits, under Jest and Vitest. spec/node runs it in plain Node.
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { EventEmitter, once } from 'node:events';
import { watch } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { setInterval as every, setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { flushServers, flushServersAsync, install, reset, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { Ws } from '../app/backend.js';
import { pause, rejectionOf, thrownBy, until, useFake } from '../support/runner.js';
import { connect } from '../support/sockets.js';

const ORIGIN = 'https://example.test';

const listen = (options) => new Ws.WebSocketServer({ port: 3000, ...options });

/** A real TCP server of the test's own, as a message broker would be. */
function useBroker() {
  const broker = {};
  beforeEach(async () => {
    broker.sockets = new Set();
    broker.server = net.createServer((socket) => {
      broker.sockets.add(socket);
      socket.on('error', () => {}).on('close', () => broker.sockets.delete(socket));
      socket.resume();
    });
    await once(broker.server.listen(0, '127.0.0.1'), 'listening');
    broker.dial = () => net.connect(broker.server.address().port, '127.0.0.1');
  });
  afterEach(async () => {
    for (const socket of broker.sockets) socket.destroy();
    await once(broker.server.close(), 'close');
  });
  return broker;
}

describe('the real sockets of a server', () => {
  const broker = useBroker();
  useFake();

  function serveSubscriber(log) {
    return serveApp(ORIGIN, () => {
      const socket = broker.dial();
      for (const event of ['data', 'end', 'close', 'error']) {
        socket.on(event, () => log.push(event));
      }
      return listen();
    });
  }

  for (const [name, end] of [
    ['crash()', (server) => server.crash()],
    ['reset()', () => reset()],
  ]) {
    it(`close at ${name}, and their listeners hear nothing`, async () => {
      const log = [];
      const server = serveSubscriber(log);
      await until(() => broker.sockets.size === 1);
      for (const socket of broker.sockets) socket.write('job');
      await until(() => log.length === 1);
      for (const socket of broker.sockets) socket.write('job');
      end(server);
      await until(() => broker.sockets.size === 0);
      expect(log).toEqual(['data']);
    });
  }

  it('are not opened by code that goes on after the crash', async () => {
    let resume;
    const server = serveApp(ORIGIN, () => {
      void new Promise((resolve) => (resume = resolve)).then(broker.dial);
      return listen();
    });
    server.crash();
    resume();
    await pause();
    expect(broker.sockets.size).toBe(0);
  });

  it('include those that a server of its own has accepted on a real port', async () => {
    let tcp;
    const accepted = [];
    const server = serveApp(ORIGIN, () => {
      tcp = net.createServer((socket) => accepted.push(socket)).listen(0, '127.0.0.1');
      return listen();
    });
    await until(() => tcp.listening);
    const client = net.connect(tcp.address().port, '127.0.0.1').resume();
    await until(() => accepted.length === 1);
    server.crash();
    await until(() => client.destroyed);
    expect(tcp.listening).toBe(false);
  });

  it("leave the pool of an agent that is the test's", async () => {
    const service = http.createServer((_, response) => response.end('ok'));
    await once(service.listen(0, '127.0.0.1'), 'listening');
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    const ask = async () => {
      const request = http.get({ host: '127.0.0.1', port: service.address().port, agent });
      const [response] = await once(request, 'response');
      await once(response.resume(), 'end');
      return response.statusCode;
    };
    try {
      const server = serveApp(ORIGIN, () => ask().then(listen));
      await until(() => Object.keys(agent.freeSockets).length === 1);
      server.crash();
      expect(await ask()).toBe(200);
    } finally {
      agent.destroy();
      await once(service.close(), 'close');
    }
  });

  it('do not include those that a dependency has opened', async () => {
    let socket;
    let wasOpen;
    const client = { connect: () => void (socket = broker.dial()) };
    const warn = console.warn;
    console.warn = () => {};
    try {
      const scenario = async (network) => {
        const remote = network.dependency('broker', client);
        const server = serveApp(ORIGIN, () => remote.connect().then(listen));
        await network.run(10);
        server.crash();
        wasOpen = !socket.destroyed;
        socket.destroy();
      };
      await explore(scenario, { faults: 0 });
    } finally {
      console.warn = warn;
    }
    expect(wasOpen).toBe(true);
  });
});

describe('the crash of a process', () => {
  useFake();

  function crashAfter(action) {
    let result;
    const server = serveApp(ORIGIN, () => {
      result = action();
      return listen();
    });
    server.crash();
    return result;
  }

  it('cancels the timers of timers/promises that have no ref', async () => {
    const log = [];
    crashAfter(() => {
      void sleep(1, 'timeout', { ref: false }).then(() => log.push('timeout'));
      void every(1, 'interval', { ref: false })
        .next()
        .then(() => log.push('interval'));
    });
    await pause();
    expect(log).toEqual([]);
  });

  it('closes a UDP socket', () => {
    const socket = crashAfter(() => createSocket('udp4'));
    expect(thrownBy(() => socket.address()).code).toBe('ERR_SOCKET_DGRAM_NOT_RUNNING');
  });

  it('kills a child process', async () => {
    const child = crashAfter(() => spawn(process.execPath, ['-e', 'setTimeout(() => {}, 9000)']));
    await until(() => child.signalCode);
    expect(child.signalCode).toBe('SIGKILL');
  });

  it('closes a file watcher', () => {
    const watcher = crashAfter(() => watch('package.json'));
    expect(watcher._handle).toBeNull();
  });

  it('ends a worker', async () => {
    const worker = crashAfter(() => new Worker('setTimeout(() => {}, 60_000)', { eval: true }));
    await until(() => worker.threadId === -1);
    expect(worker.threadId).toBe(-1);
  });

  it("keeps an error that the server's parser had yet to emit from failing the test", async () => {
    const errors = [];
    const server = serveApp(ORIGIN, () =>
      listen({ maxPayload: 4 }).on('connection', (socket) => {
        socket.on('error', (error) => errors.push(error));
      }),
    );
    const socket = connect();
    await flushServersAsync();
    socket.send('far too long');
    flushServers();
    server.crash();
    await pause();
    expect(errors).toEqual([]);
  });

  it("cancels a timer that a listener has set, though the event was the test's", async () => {
    const log = [];
    const news = new EventEmitter();
    const server = serveApp(ORIGIN, () => {
      news.once('item', () => setTimeout(() => log.push('timer'), 1));
      return listen();
    });
    news.emit('item');
    expect(news.listenerCount('item')).toBe(0);
    server.crash();
    await pause();
    expect(log).toEqual([]);
  });
});

describe('process.exit(0) in a server', () => {
  useFake();

  const PLACES = {
    'a listener': (exit) => exit(),
    'a timer': (exit) => setTimeout(exit, 1),
    'a tick': (exit) => process.nextTick(exit),
    'a promise': (exit) => Promise.resolve().then(exit),
  };

  const exitOnMessage = (log, place) => () => {
    process.on('exit', (code) => log.push(`exit ${code}`));
    listen().on('connection', (socket) =>
      socket.on('message', () =>
        place(() => {
          socket.send('bye');
          process.exit(0);
          log.push('went on');
        }),
      ),
    );
  };

  for (const [name, place] of Object.entries(PLACES)) {
    it(`ends only that server, from ${name}`, async () => {
      const log = [];
      serveApp(ORIGIN, exitOnMessage(log, place));
      const socket = connect();
      await flushServersAsync();
      socket.send('stop');
      await until(() => socket.readyState === WebSocket.CLOSED);
      expect(socket.events).toEqual(['open', 'bye', 'close 1006']);
      expect(log).toEqual(['exit 0']);
    });

    it(`ends only that server under explore(), from ${name}`, async () => {
      const log = [];
      const scenario = async (network) => {
        serveApp(ORIGIN, exitOnMessage(log, place));
        const socket = connect();
        socket.onopen = () => socket.send('stop');
        await network.run(100);
      };
      await explore(scenario, { faults: 0 });
      expect([...new Set(log)]).toEqual(['exit 0']);
    });
  }

  it('leaves it down until restart()', async () => {
    let starts = 0;
    const server = serveApp(ORIGIN, () => (starts++ === 0 ? process.exit(0) : listen()));
    const refused = connect();
    await flushServersAsync();
    await server.restart();
    const accepted = connect();
    await flushServersAsync();
    expect(refused.events).toEqual(['error', 'close 1006']);
    expect(accepted.events).toEqual(['open']);
  });
});

describe('a server that gives up', () => {
  const startWith = (database, onError) => () => database.connect().then(listen, onError);

  async function searchWith(onError) {
    const states = new Set();
    const scenario = async (network) => {
      const database = network.dependency('database', { connect() {} }, { kinds: ['drop'] });
      serveApp(ORIGIN, startWith(database, onError));
      await network.run(100);
      await network.heal(1000);
      const socket = connect();
      await network.heal(100);
      states.add(socket.readyState);
    };
    const { runs } = await explore(scenario, { faults: 2, kinds: ['drop'] });
    expect(runs).toBeGreaterThan(1);
    return [...states];
  }

  it('is started again if a fault has made its start fail', async () => {
    expect(await searchWith(undefined)).toEqual([1]);
  });

  it('is started again if a fault has made it exit with 1', async () => {
    expect(await searchWith(() => process.exit(1))).toEqual([1]);
  });

  it('fails the run if it exits with 1 and there was no fault', async () => {
    const scenario = async (network) => {
      serveApp(ORIGIN, () => listen().on('connection', () => process.exit(1)));
      connect();
      await network.run(100);
    };
    expect((await rejectionOf(explore(scenario))).message).toContain('has exited with the code 1');
  });

  it('fails the run if it cannot start again after a crash', async () => {
    const scenario = async (network) => {
      let hasTable = false;
      serveApp(ORIGIN, async () => {
        if (hasTable) throw new Error('The table exists already');
        hasTable = true;
        return listen();
      });
      connect();
      await network.run(100);
      await network.heal(1000);
    };
    const { message } = await rejectionOf(explore(scenario, { kinds: ['crash'] }));
    expect(message).toContain('The table exists already');
  });

  it('has the real process.exit() back after uninstall()', () => {
    install();
    const original = globalThis.process.exit;
    serveApp(ORIGIN, listen);
    uninstall();
    expect(globalThis.process.exit).toBe(original);
  });
});
