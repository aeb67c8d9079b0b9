// The examples of docs/reference/explore.md.
import { connections, serve } from 'ws-double';
import { explore, simulate } from 'ws-double/explore';
import { serveApp } from 'ws-double/app';
import { WebSocketServer } from 'ws';

/** Connects again a second after its socket closes. It has no heartbeat. */
class Client {
  messages = [];

  constructor() {
    this.ready = new Promise((resolve) => this.#connect(resolve));
  }

  get isOnline() {
    return this.socket.readyState === WebSocket.OPEN;
  }

  stop() {
    clearTimeout(this.retry);
    this.socket.onclose = null;
    this.socket.close();
  }

  #connect(onOpen) {
    this.socket = new WebSocket('wss://example.test/chat');
    this.socket.onopen = onOpen;
    this.socket.onmessage = ({ data }) => this.messages.push(data);
    this.socket.onclose = () => {
      this.retry = setTimeout(() => this.#connect(onOpen), 1000);
    };
  }
}

async function scenario(network) {
  const server = serve('/chat');
  const client = new Client();
  await network.run(1000);
  await network.heal(40_000);
  server.broadcast('Hello');
  await network.heal(1000);
  expect(client.messages).toEqual(['Hello']);
}

describe('explore() and simulate()', () => {
  it('explore()', async () => {
    const { complete } = await explore(scenario, { faults: 1 });
    expect(complete).toBe(true);
  });

  it('simulate()', async () => {
    await simulate(async (network) => {
      serve('/chat');
      const client = new Client();
      await network.run(3_600_000); // An hour, in no real time.
      expect(client.isOnline).toBe(true);
    });
  });
});

describe('the options of explore()', () => {
  it('kinds', async () => {
    await explore(scenario, { kinds: ['drop', 'outage'], faults: 1 });
  });

  it('except', async () => {
    await explore(scenario, { kinds: 'all', except: ['silence'], faults: 1 });
  });

  it('faults', async () => {
    const { runs } = await explore(scenario, { faults: 0 });
    expect(runs).toBe(1);
  });

  it('maxRuns and maxTime', async () => {
    spyOn(console, 'warn');
    const { complete } = await explore(scenario, { maxRuns: 10, maxTime: 4000 });
    expect(complete).toBe(false);
  });

  it('closeCodes', async () => {
    await explore(scenario, { kinds: ['close'], closeCodes: [1000, 4001] });
  });

  it('statuses', async () => {
    await explore(scenario, { kinds: ['refuse'], statuses: [401, 500] });
  });

  it('delay', async () => {
    await explore(scenario, { kinds: ['delay'], delay: 20_000, faults: 1 });
  });

  it('absences', async () => {
    await explore(scenario, { kinds: ['sleep'], absences: [20_000, 3_600_000], faults: 1 });
  });

  it('schedule', async () => {
    const run = explore(scenario, { schedule: 'silence:c1@0ms#3' });
    await expectAsync(run).toBeRejectedWithError(/went silent/);
  });

  it('shard', async () => {
    await explore(scenario, { shard: { index: 1, count: 4 }, faults: 1 });
  });

  it('install', async () => {
    await explore(scenario, { install: { latency: 50 }, kinds: ['drop'], faults: 1 });
  });

  it('signal', async () => {
    spyOn(console, 'warn');
    const controller = new AbortController();
    const search = explore(scenario, { signal: controller.signal });
    controller.abort();
    await expectAsync(search).toBeRejected();
  });
});

describe('network', () => {
  it('run()', async () => {
    await simulate(async (network) => {
      serve('/chat');
      const client = new Client();
      await network.run(client.ready); // The search tries faults during the handshake.
      expect(client.isOnline).toBe(true);
    });
  });

  it('runUpTo()', async () => {
    await explore(
      async (network) => {
        serve('/chat');
        const client = new Client();
        await network.runUpTo(2000);
        client.stop(); // At any moment in those two seconds.
        await network.heal(60_000);
        expect(client.isOnline).toBe(false);
      },
      { kinds: ['drop'], faults: 1 },
    );
  });

  it('heal()', async () => {
    await explore(
      async (network) => {
        serve('/chat');
        const client = new Client();
        await network.run(1000);
        await network.heal(60_000);
        expect(client.isOnline).toBe(true);
      },
      { kinds: ['outage'], faults: 1 },
    );
  });

  it('always()', async () => {
    await explore(
      async (network) => {
        serve('/chat');
        const isOpen = (socket) => socket.readyState === WebSocket.OPEN;
        network.always(() => expect(connections().all().filter(isOpen).length).toBeLessThan(2));
        new Client();
        await network.run(2000);
      },
      { kinds: ['drop'], faults: 1 },
    );
  });

  it('timers()', async () => {
    await simulate(async (network) => {
      serve('/chat');
      const client = new Client();
      client.stop();
      await network.heal(10_000);
      expect(network.timers()).toEqual([]);
    });
  });

  it('faults()', async () => {
    await explore(
      async (network) => {
        serve('/chat');
        new Client();
        await network.run(2000);
        if (network.faults().length === 0) expect(connections().count()).toBe(1);
      },
      { kinds: ['drop'], faults: 1 },
    );
  });

  it('device()', async () => {
    await simulate(async (network) => {
      const phone = network.device('phone');
      expect(network.device('phone')).toBe(phone);
    });
  });

  it('open()', async () => {
    await simulate(async (network) => {
      serve('/chat');
      const alice = network.device('laptop').open(() => new Client());
      const bob = network.device('phone').open(() => new Client());
      await network.run(1000);
      network.device('phone').goOffline(1000);
      await network.run(500);
      expect(alice.isOnline).toBe(true);
      expect(bob.isOnline).toBe(false);
    });
  });

  it('goOffline()', async () => {
    await simulate(async (network) => {
      serve('/chat');
      const client = new Client();
      network.device().goOffline(30_000);
      await network.heal(5000); // Waits for the 30 seconds, and then for 5 more.
      expect(client.isOnline).toBe(true);
    });
  });

  it('hide()', async () => {
    await simulate(async (network) => {
      const tick = jasmine.createSpy();
      setInterval(tick, 100);
      network.device().hide(10_000);
      await network.run(5000);
      expect(tick.calls.count()).toBeLessThan(10); // A visible page would have 50.
    });
  });

  it('sleep()', async () => {
    await simulate(async (network) => {
      const tick = jasmine.createSpy();
      setInterval(tick, 1000);
      network.device().sleep(60_000);
      await network.run(30_000);
      expect(tick).not.toHaveBeenCalled();
    });
  });

  it('dependency()', async () => {
    await simulate(async (network) => {
      const database = network.dependency('database', { countUsers: () => 3 });
      expect(await network.run(database.countUsers())).toBe(3);
    });
  });

  it('kinds of a dependency', async () => {
    await explore(async (network) => {
      const slow = network.dependency('cache', () => 'value', { kinds: ['delay'] });
      expect(await network.run(slow())).toBe('value');
    });
  });

  it('onCrash', async () => {
    await simulate(async (network) => {
      const locks = new Set();
      const lock = network.dependency('locks', (name) => locks.add(name), {
        onCrash: () => locks.clear(),
      });
      const server = serveApp('https://example.test', async () => {
        await lock('leader');
        new WebSocketServer({ port: 8080 });
      });
      await network.heal(1000);
      expect(locks.size).toBe(1);
      server.crash();
      await network.heal(1000);
      expect(locks.size).toBe(0);
    });
  });
});
