// What a search or an installation must not leave behind, as far as a passing test can show it.
// spec/node/isolation.spec.js has the tests that time out.
import { install, serve, uninstall, withMock } from 'ws-double';
import { explore } from 'ws-double/explore';
import { clocks, pause, rejectionOf, thrownBy } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { spyOnMember, silenceWarnings } from './support/spies.js';

async function connecting(network) {
  serve(URL);
  connect();
  await network.run(100);
}

const ONE_DROP = { faults: 1, kinds: ['drop'] };

describe('a spy inside a scenario', () => {
  const MEMBERS = {
    setTimeout: () => [globalThis, 'setTimeout', () => setTimeout(() => {}, 5)],
    setInterval: () => [globalThis, 'setInterval', () => setInterval(() => {}, 50)],
    'Date.now': () => [Date, 'now', () => Date.now()],
    'Math.random': () => [Math, 'random', () => Math.random()],
  };
  for (const [title, locate] of Object.entries(MEMBERS)) {
    it(`sees the calls of ${title} in its own run, and is gone after the search`, async () => {
      const [owner, name] = locate();
      const before = owner[name];
      const counts = new Set();
      const { runs } = await explore(async (network) => {
        const [ownerInRun, , call] = locate();
        const spy = spyOnMember(ownerInRun, name);
        call();
        counts.add(spy.count());
        await connecting(network);
      }, ONE_DROP);
      expect(runs).toBeGreaterThan(1);
      expect([...counts]).toEqual([1]);
      expect(owner[name]).toBe(before);
    });
  }

  it('leaves a setTimeout that works once the spy has been restored', async () => {
    let spy;
    await explore(
      (network) => {
        spy = spyOnMember(globalThis, 'setTimeout');
        return connecting(network);
      },
      { faults: 0 },
    );
    spy.restore();
    expect(await new Promise((resolve) => setTimeout(resolve, 1, 'fired'))).toBe('fired');
  });
});

for (const [name, clock] of Object.entries(clocks)) {
  describe(`the fake clock '${name}'`, () => {
    it('is refused inside a scenario, and leaves the globals as they were', async () => {
      const before = { setTimeout, Date };
      const error = await rejectionOf(
        explore((network) => {
          clock.start();
          return connecting(network);
        }),
      );
      expect(error.message).toContain('The search has its own clock');
      expect(setTimeout).toBe(before.setTimeout);
      expect(Date).toBe(before.Date);
      clock.stop();
      expect(await new Promise((resolve) => setTimeout(resolve, 1, 'fired'))).toBe('fired');
    });

    it('can be removed before uninstall(), while a timer of ours is on it', () => {
      const before = globalThis.WebSocket;
      install({ latency: 50 });
      clock.start();
      serve(URL);
      connect();
      clock.stop();
      uninstall();
      expect(globalThis.WebSocket).toBe(before);
    });
  });
}

const sinonClock = clocks.modern ?? clocks.Vitest;
if (sinonClock) {
  describe("a search over the test's fake clock", () => {
    beforeEach(() => sinonClock.start());
    afterEach(() => sinonClock.stop());

    it("runs the timers of that clock's copies on its own", async () => {
      const copies = { setTimeout, clearTimeout, now: Date.now };
      const firedAfter = [];
      await explore(
        async (network) => {
          const start = copies.now();
          const fire = () => firedAfter.push(copies.now() - start);
          copies.setTimeout(fire, 70);
          copies.clearTimeout(copies.setTimeout(fire, 30));
          await connecting(network);
        },
        { faults: 0 },
      );
      expect(firedAfter).toEqual([70]);
      expect(sinonClock.count()).toBe(0);
    });

    it('refuses a scenario that removes that clock, and leaves the real one', async () => {
      const error = await rejectionOf(
        explore((network) => {
          sinonClock.stop();
          return connecting(network);
        }),
      );
      expect(error.message).toContain('The search has its own clock');
      expect(await new Promise((resolve) => setTimeout(resolve, 1, 'fired'))).toBe('fired');
    });
  });
}

if (clocks.legacy) {
  describe("a search over Jest's legacy fake clock", () => {
    const warnings = silenceWarnings();
    beforeEach(() => clocks.legacy.start());
    afterEach(() => clocks.legacy.stop());

    it("warns of a timer that a copy of that clock's setTimeout has set", async () => {
      const copy = setTimeout;
      const scenario = (network) => {
        copy(() => {}, 10);
        return connecting(network);
      };
      await explore(scenario, { faults: 0 });
      expect(warnings.join()).toContain("set a timer on Jest's legacy fake clock");
    });
  });
}

describe('the option signal', () => {
  const warnings = silenceWarnings();

  it('stops a search at once, which rejects with the reason as its cause', async () => {
    const before = setTimeout;
    const controller = new AbortController();
    const searching = rejectionOf(explore(connecting, { signal: controller.signal }));
    controller.abort('enough');
    expect(setTimeout).toBe(before);
    const error = await searching;
    expect(error.name).toBe('AbortError');
    expect(error.cause).toBe('enough');
    expect(warnings.join()).toContain('its signal was aborted, after 1 run');
  });

  it('says that no run has failed, if none has', async () => {
    const controller = new AbortController();
    const searching = rejectionOf(explore(connecting, { signal: controller.signal }));
    controller.abort();
    expect((await searching).message).toContain('No run has failed.');
  });

  it('says that a run has failed, if the search was still confirming that failure', async () => {
    const controller = new AbortController();
    let runs = 0;
    async function failsInSecondRun(network) {
      runs++;
      if (runs === 3) controller.abort();
      await connecting(network);
      if (runs === 2) throw new Error('lost');
    }
    const options = { ...ONE_DROP, signal: controller.signal };
    const error = await rejectionOf(explore(failsInSecondRun, options));
    expect(error.message).toContain('A run has failed, and has not been reported.');
  });

  it('uninstalls a withMock() that never settles', () => {
    const before = globalThis.WebSocket;
    const controller = new AbortController();
    withMock(() => new Promise(() => {}), { signal: controller.signal });
    controller.abort();
    expect(globalThis.WebSocket).toBe(before);
  });

  it('uninstalls an installation that a search has set aside', async () => {
    const before = globalThis.WebSocket;
    const controller = new AbortController();
    install({ signal: controller.signal });
    const searching = rejectionOf(explore(connecting));
    controller.abort();
    await searching;
    expect(globalThis.WebSocket).toBe(before);
  });

  it('leaves a later installation alone', () => {
    const controller = new AbortController();
    install({ signal: controller.signal });
    uninstall();
    install();
    controller.abort();
    expect(uninstall).not.toThrow();
  });

  it('is refused if it is aborted already, or is no signal', async () => {
    const before = globalThis.WebSocket;
    const controller = new AbortController();
    controller.abort();
    const { signal } = controller;
    expect(thrownBy(() => install({ signal })).message).toContain('is already aborted');
    expect((await rejectionOf(explore(connecting, { signal }))).name).toBe('AbortError');
    expect(thrownBy(() => install({ signal: controller })).message).toContain('an AbortSignal');
    expect(globalThis.WebSocket).toBe(before);
  });

  it("is refused among the options of each run's install()", async () => {
    const { signal } = new AbortController();
    const error = await rejectionOf(explore(connecting, { install: { signal } }));
    expect(error.message).toContain('explore(scenario, { signal })');
  });
});

describe('a search', () => {
  const warnings = silenceWarnings();

  it('says so when another begins beside it', async () => {
    const first = rejectionOf(explore(connecting, ONE_DROP));
    const second = await explore(connecting, ONE_DROP);
    const { message } = await first;
    expect(message).toContain('Two searches cannot run at once');
    expect(message).not.toMatch(/install\(\)|time limit/);
    expect(second.complete).toBe(true);
  });

  for (const method of ['run', 'runUpTo', 'heal', 'always', 'dependency', 'timers']) {
    it(`refuses network.${method}() once it has ended`, async () => {
      let kept;
      await explore((network) => connecting((kept = network)), { faults: 0 });
      expect(thrownBy(() => kept[method](1)).message).toContain(
        `network.${method}(): the run that this network belongs to has ended`,
      );
    });
  }

  it('keeps to maxTime with any number of faults', async () => {
    const options = { faults: Number.MAX_SAFE_INTEGER, kinds: 'all', maxTime: 30 };
    const reconnecting = (network) => {
      const open = () => connect().addEventListener('close', () => setTimeout(open, 10));
      serve(URL);
      open();
      return network.run(1000);
    };
    expect((await explore(reconnecting, options)).complete).toBe(false);
    expect(warnings.join()).toContain('stopped at maxTime');
  });

  it('changes nothing if its installation is refused', async () => {
    const before = setTimeout;
    await rejectionOf(explore(connecting, { install: { only: 7 } }));
    await pause(1);
    expect(setTimeout).toBe(before);
  });
});
