// The options `instances` and `sticky`, and deploy(), under Jest and Vitest. spec/node runs it in plain Node.
import { createServer } from 'node:http';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore, simulate } from 'ws-double/explore';
import { Ws } from '../app/backend.js';
import { clocks, pause, rejectionOf, thrownBy, until, useFake } from '../support/runner.js';
import { connect } from '../support/sockets.js';

const ORIGIN = 'https://example.test';

/** Each process greets with the number of its start. `onTerm` is its listener for SIGTERM. */
function numbered(onTerm) {
  let starts = 0;
  return () => {
    const name = `${++starts}`;
    const server = createServer().listen(3000);
    const sockets = new Ws.WebSocketServer({ server });
    sockets.on('connection', (socket) => socket.send(name));
    if (onTerm) process.on('SIGTERM', () => onTerm({ name, server, sockets }));
  };
}

async function open(count) {
  const sockets = Array.from({ length: count }, () => connect());
  await flushServersAsync();
  return sockets;
}

const greetings = async (count) => (await open(count)).map(({ events }) => events[1]);

function closeGracefully({ server, sockets }) {
  for (const socket of sockets.clients) socket.close(1012);
  server.close();
}

describe('the balancer', () => {
  useFake();

  it('gives sockets to the instances in turn', async () => {
    serveApp(ORIGIN, numbered(), { instances: 3 });
    expect(await greetings(4)).toEqual(['1', '2', '3', '1']);
  });

  it('passes over an instance that is down, until it has restarted', async () => {
    const { instances } = serveApp(ORIGIN, numbered(), { instances: 2 });
    instances[0].crash();
    expect(await greetings(2)).toEqual(['2', '2']);
    await instances[0].restart();
    expect(await greetings(2)).toEqual(['3', '2']);
  });

  it('keeps a device on one instance with `sticky`, and moves it when that is down', async () => {
    const { instances } = serveApp(ORIGIN, numbered(), { instances: 2, sticky: true });
    expect(await greetings(2)).toEqual(['1', '1']);
    instances[0].crash();
    expect(await greetings(1)).toEqual(['2']);
    await instances[0].restart();
    expect(await greetings(2)).toEqual(['2', '2']);
  });

  it('gives each device an instance of its own with `sticky`', () =>
    simulate(async (network) => {
      serveApp(ORIGIN, numbered(), { instances: 2, sticky: true });
      const names = ['phone', 'phone', 'laptop', 'phone', 'laptop'];
      const sockets = names.map((name) => network.device(name).open(() => connect()));
      await network.run(10);
      expect(sockets.map(({ events }) => events[1])).toEqual(['1', '1', '2', '1', '2']);
    }));

  it('holds clients back until every instance has started', async () => {
    const start = numbered();
    let waits = 0;
    serveApp(ORIGIN, () => pause(waits++ * 10).then(start), { instances: 2 });
    const sockets = [connect(), connect()];
    await until(() => sockets.every(({ events }) => events.length === 2));
    expect(sockets.map(({ events }) => events[1])).toEqual(['1', '2']);
  });
});

describe('a crash', () => {
  useFake();

  it("of one instance drops only that instance's clients", async () => {
    const { instances } = serveApp(ORIGIN, numbered(), { instances: 2 });
    const [first, second] = await open(2);
    const connecting = connect();
    instances[0].crash();
    expect(first.events).toEqual(['open', '1', 'close 1006']);
    await flushServersAsync();
    expect(second.events).toEqual(['open', '2']);
    expect(connecting.events).toEqual(['open', '2']);
  });

  it('of the server takes every instance, and restart() starts each', async () => {
    const server = serveApp(ORIGIN, numbered(), { instances: 2 });
    const sockets = await open(2);
    server.crash();
    expect(sockets.map(({ events }) => events.at(-1))).toEqual(['close 1006', 'close 1006']);
    await server.restart();
    expect(await greetings(2)).toEqual(['3', '4']);
  });

  it('by the search takes one instance at a time', async () => {
    const outcomes = new Set();
    const scenario = async (network) => {
      serveApp(ORIGIN, numbered(), { instances: 2 });
      const sockets = [connect(), connect()];
      await network.heal(10);
      setTimeout(() => {}, 5);
      await network.run(10);
      outcomes.add(sockets.map(({ readyState }) => readyState).join());
    };
    await explore(scenario, { faults: 1, kinds: ['crash'] });
    expect([...outcomes].sort()).toEqual(['1,1', '1,3', '3,1']);
  });
});

describe('deploy()', () => {
  useFake();

  it('kills at once an instance that has no listener for SIGTERM', async () => {
    const server = serveApp(ORIGIN, numbered(), { instances: 2 });
    const sockets = await open(2);
    await server.deploy();
    expect(sockets.map(({ events }) => events.at(-1))).toEqual(['close 1006', 'close 1006']);
    expect(await greetings(2)).toEqual(['3', '4']);
  });

  it('signals one instance at a time, which gets no new clients meanwhile', async () => {
    const signalled = [];
    const exits = [];
    const onTerm = ({ name }) => {
      signalled.push(name);
      void new Promise((resolve) => exits.push(resolve)).then(() => process.exit(0));
    };
    const server = serveApp(ORIGIN, numbered(onTerm), { instances: 2 });
    const deployed = server.deploy();
    expect(await greetings(2)).toEqual(['2', '2']);
    expect(signalled).toEqual(['1']);
    exits[0]();
    await pause();
    expect(await greetings(2)).toEqual(['3', '3']);
    expect(signalled).toEqual(['1', '2']);
    exits[1]();
    await deployed;
  });

  it('sees an instance exit that has only run out of work', async () => {
    const server = serveApp(ORIGIN, numbered(closeGracefully));
    const [socket] = await open(1);
    await server.deploy();
    expect(socket.events).toEqual(['open', '1', 'close 1012']);
    expect(await greetings(1)).toEqual(['2']);
  });

  it('waits for a timer of the instance, unless that has no ref', async () => {
    const log = [];
    const onTerm = (parts) => {
      closeGracefully(parts);
      setTimeout(() => log.push('saved'), 25);
      setTimeout(() => log.push('forced'), 20_000).unref();
    };
    await serveApp(ORIGIN, numbered(onTerm)).deploy();
    expect(log).toEqual(['saved']);
  });

  it('sees an instance end that sends itself the signal again', async () => {
    const onTerm = () => process.removeAllListeners('SIGTERM').kill(process.pid, 'SIGTERM');
    await serveApp(ORIGIN, numbered(onTerm)).deploy();
    expect(await greetings(1)).toEqual(['2']);
  });

  for (const [name, clock] of Object.entries(clocks)) {
    it(`kills an instance after 30 seconds on the ${name} clock`, async () => {
      clock.start();
      try {
        const server = serveApp(
          ORIGIN,
          numbered(({ server }) => server.close()),
        );
        const [socket] = await open(1);
        const deployed = server.deploy();
        clock.advance(29_999);
        await flushServersAsync();
        expect(socket.events).toEqual(['open', '1']);
        clock.advance(1);
        await deployed;
        expect(socket.events).toEqual(['open', '1', 'close 1006']);
      } finally {
        clock.stop();
      }
    });
  }

  it('waits for timers and dependencies in virtual time', async () => {
    let saved;
    let elapsed;
    const scenario = async (network) => {
      const database = network.dependency('database', { save: (name) => (saved = name) });
      const onTerm = (parts) => {
        closeGracefully(parts);
        setTimeout(() => database.save(parts.name), 5000);
      };
      const server = serveApp(ORIGIN, numbered(onTerm));
      const began = Date.now();
      void server.deploy().then(() => (elapsed = Date.now() - began));
      await network.run(60_000);
    };
    await explore(scenario, { faults: 0 });
    expect(saved).toBe('1');
    expect(elapsed).toBeLessThan(7000);
  });

  it('stops at an instance that cannot start, and leaves the others running', async () => {
    const start = numbered();
    let starts = 0;
    const failsLater = () => (++starts > 2 ? Promise.reject(new Error('Bad build')) : start());
    const server = serveApp(ORIGIN, failsLater, { instances: 2 });
    expect((await rejectionOf(server.deploy())).message).toBe('Bad build');
    expect(await greetings(1)).toEqual(['2']);
  });

  it('runs a second deploy after the first', async () => {
    const server = serveApp(ORIGIN, numbered(closeGracefully), { instances: 2 });
    await Promise.all([server.deploy(), server.deploy()]);
    expect(await greetings(2)).toEqual(['5', '6']);
  });

  it('resolves if uninstall() comes first, and starts nothing', async () => {
    const signalled = [];
    const server = serveApp(
      ORIGIN,
      numbered(({ name }) => signalled.push(name)),
      { instances: 2 },
    );
    const deployed = server.deploy();
    uninstall();
    install();
    await deployed;
    expect(signalled).toEqual(['1']);
  });
});

describe("a server's signal listeners", () => {
  useFake();

  it("are not on the runner's process, and still hear a signal that the test emits", () => {
    const before = process.listenerCount('SIGUSR2');
    const log = [];
    serveApp(ORIGIN, () => {
      process.once('SIGUSR2', () => log.push('heard'));
      return createServer();
    });
    expect(process.listenerCount('SIGUSR2')).toBe(before);
    process.emit('SIGUSR2');
    expect(log).toEqual(['heard']);
  });
});

describe('the options of instances', () => {
  useFake();

  for (const instances of [0, -1, 1.5, NaN, Infinity, '2', 1001]) {
    it(`refuses instances: ${instances}`, () => {
      const { message } = thrownBy(() => serveApp(ORIGIN, numbered(), { instances }));
      expect(message).toContain("the option 'instances' must be a whole number from 1 to 1000");
    });
  }

  it('refuses instances, sticky and deploy() for a server that it cannot start', () => {
    const remedy = 'serveApp(url, () => startServer())';
    for (const options of [{ instances: 2 }, { sticky: true }]) {
      expect(thrownBy(() => serveApp(ORIGIN, createServer(), options)).message).toContain(remedy);
    }
    expect(thrownBy(serveApp(ORIGIN, createServer()).deploy).message).toContain(remedy);
  });

  it('leaves no instance running if a later one throws', async () => {
    const log = [];
    let starts = 0;
    const start = () => {
      if (++starts === 2) throw new Error('No database');
      setTimeout(() => log.push('timer'), 1);
      return createServer();
    };
    expect(thrownBy(() => serveApp(ORIGIN, start, { instances: 2 })).message).toBe('No database');
    await pause();
    expect(log).toEqual([]);
  });
});
