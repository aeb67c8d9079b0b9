// Dependencies that do real work, and what a server's crash does to one. Real databases are in examples/databases.
import { EventEmitter, once } from 'node:events';
import { watch } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { connect as connectTcp, createServer } from 'node:net';
import { serve } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { pause, rejectionOf } from '../support/runner.js';
import { connect, URL } from '../support/sockets.js';
import { warningsOf } from '../support/verdicts.js';

const ORIGIN = 'https://example.test';
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Runs a scenario once, beside a socket. Resolves with the warnings. */
async function runOnce(scenario) {
  const withSocket = (network) => {
    serve(URL);
    connect();
    return scenario(network);
  };
  const [, warnings] = await warningsOf(() => explore(withSocket, { faults: 0 }));
  return warnings;
}

/** Serves an application that only calls `use` as it starts. */
const serveWith = (use) =>
  serveApp(ORIGIN, () => {
    use();
    return createHttpServer();
  });

describe('a dependency with a real socket', () => {
  let server;
  const sockets = [];

  beforeAll(async () => {
    server = createServer((socket) => {
      sockets.push(socket);
      socket.on('data', (data) => {
        if (String(data) !== 'ignore') void pause(15).then(() => socket.write(data));
      });
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
  });
  afterAll(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });

  /** Connects at its first query, and gives each a time-out, as a driver does. */
  function createClient(timeoutMs = 30_000) {
    let socket;
    const query = (text) =>
      new Promise((resolve, reject) => {
        const timer = setTimeout(() => reject(new Error('timed out')), timeoutMs);
        if (!socket) {
          // A driver draws a nonce as it connects.
          socket = connectTcp(server.address().port, '127.0.0.1');
          sockets.push(socket);
          Math.random();
        }
        socket.write(text);
        socket.once('data', (data) => {
          clearTimeout(timer);
          resolve(String(data));
        });
      });
    return { query };
  }

  it('answers in no virtual time, and with no warning', async () => {
    const warnings = await runOnce(async (network) => {
      const start = Date.now();
      const answer = network.dependency('database', createClient()).query('row');
      const answeredAt = answer.then(() => Date.now());
      await network.run(60_000);
      expect(await answer).toBe('row');
      expect(await answeredAt).toBe(start);
    });
    expect(warnings).toBe('');
  });

  it('is waited for if it has connected before the search', async () => {
    const client = createClient();
    await client.query('hello');
    await runOnce(async (network) => {
      let answer;
      void network
        .dependency('database', client)
        .query('row')
        .then((row) => (answer = row));
      await network.heal(0);
      expect(answer).toBe('row');
    });
  });

  it("has its time-out on the real clock, and out of the application's timers", () =>
    runOnce(async (network) => {
      const start = Date.now();
      const error = await rejectionOf(
        network.dependency('database', createClient(30)).query('ignore'),
      );
      expect(error.message).toBe('timed out');
      expect(Date.now()).toBe(start);
      expect(network.timers()).toEqual([]);
    }));

  it("leaves the application's random numbers as they are in a run that does not connect", async () => {
    const client = createClient();
    const draws = new Set();
    const scenario = async (network) => {
      serve(URL);
      connect();
      await network.dependency('database', client).query('row');
      draws.add(Math.random());
      await network.run(1);
    };
    const { runs } = await explore(scenario, { faults: 1, kinds: ['drop'] });
    expect(runs).toBeGreaterThan(1);
    expect(draws.size).toBe(1);
  });

  it('is warned of if it is used without dependency()', async () => {
    const warnings = await runOnce(async (network) => {
      void createClient().query('ignore');
      await network.run(1);
    });
    expect(warnings).toContain('a run used a real TCP socket');
  });
});

describe('a dependency in memory', () => {
  it('takes virtual time for its timers', () =>
    runOnce(async (network) => {
      const start = Date.now();
      await network.dependency('database', { read: () => sleep(5000) }).read();
      expect(Date.now() - start).toBe(5000);
    }));

  it('may keep a call waiting for a later one', () =>
    runOnce(async (network) => {
      let give;
      const queue = network.dependency('queue', {
        take: () => new Promise((resolve) => (give = resolve)),
        put: (job) => give(job),
      });
      setTimeout(() => queue.put('job'), 5000);
      expect(await queue.take()).toBe('job');
    }));

  it('says to wrap the driver when a call is chained, even if the error is caught', async () => {
    const error = await rejectionOf(
      runOnce(async (network) => {
        const db = network.dependency('db', { insert: () => ({ values() {} }) });
        await (async () => db.insert('orders').values({}))().catch(() => {});
        await network.run(1);
      }),
    );
    expect(error.message).toContain('db.insert() returns a promise');
    expect(error.message).toContain('Wrap the driver');
  });
});

describe('when a server that has used a dependency dies', () => {
  it('onCrash is awaited before the next call runs', async () => {
    const log = [];
    await runOnce(async (network) => {
      const onCrash = () => sleep(100).then(() => log.push('rolled back'));
      const database = network.dependency(
        'database',
        { begin: () => log.push('begun') },
        { onCrash },
      );
      const server = await serveWith(() => database.begin());
      await network.run(1);
      server.crash();
      await server.restart();
      await network.run(1000);
    });
    expect(log).toEqual(['begun', 'rolled back', 'begun']);
  });

  it('onCrash may use the stand-in, and a call that had not arrived is lost', async () => {
    const log = [];
    await runOnce(async (network) => {
      const onCrash = () => database.run('ROLLBACK');
      const database = network.dependency('database', { run: (sql) => log.push(sql) }, { onCrash });
      serveWith(() => database.run('BEGIN')).crash();
      await network.run(1000);
    });
    expect(log).toEqual(['ROLLBACK']);
  });

  it('onCrash is not called for a server that has not used it', async () => {
    const onCrash = jasmine.createSpy();
    await runOnce(async (network) => {
      network.dependency('database', {}, { onCrash });
      serveWith(() => {}).crash();
      await network.run(1);
    });
    expect(onCrash).not.toHaveBeenCalled();
  });

  it('what onCrash throws fails the run', async () => {
    const error = await rejectionOf(
      runOnce(async (network) => {
        const onCrash = () => Promise.reject(new Error('no rollback'));
        const database = network.dependency('database', { read() {} }, { onCrash });
        serveWith(() => database.read()).crash();
        await network.run(1);
      }),
    );
    expect(error.message).toContain('no rollback');
  });

  it('an onCrash that is no function is refused', async () => {
    const error = await rejectionOf(
      runOnce((network) => network.dependency('a', {}, { onCrash: 1 })),
    );
    expect(error.message).toContain("the option 'onCrash' must be a function");
  });

  const SUBSCRIPTIONS = {
    'as an argument': (bus, listener) => bus.on('news', listener),
    'in an object': (bus, listener) => bus.subscribe({ onMessage: listener }),
  };
  for (const [name, subscribe] of Object.entries(SUBSCRIPTIONS)) {
    it(`a listener that it gave ${name} is called only for the next server`, async () => {
      const listener = jasmine.createSpy();
      await runOnce(async (network) => {
        const emitter = new EventEmitter();
        emitter.subscribe = ({ onMessage }) => emitter.on('news', onMessage);
        const bus = network.dependency('bus', emitter);
        const server = serveWith(() => subscribe(bus, listener));
        await network.run(1);
        server.crash();
        emitter.emit('news', 'while down');
        await server.restart();
        await network.run(1);
        emitter.emit('news', 'while up');
      });
      expect(listener.calls.allArgs()).toEqual([['while up']]);
    });
  }

  it('the body of its transaction rejects, so that the dependency can roll back', async () => {
    let outcome;
    await runOnce(async (network) => {
      const transaction = (body) => body().catch(() => (outcome = 'rolled back'));
      const database = network.dependency('database', { transaction });
      const server = serveWith(() => database.transaction(() => sleep(5000)));
      await network.run(1);
      server.crash();
      await network.run(1);
    });
    expect(outcome).toBe('rolled back');
  });
});

describe('a resource that a run cannot wait for', () => {
  it('is named: a file watcher', async () => {
    const warnings = await runOnce(() => watch(import.meta.dirname).close());
    expect(warnings).toMatch(/a run used a file watcher[^]*at .*dependencies\.spec\.js/);
  });
});
