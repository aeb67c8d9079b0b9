// `simulate()`, and the calls of a scenario that wait for a promise or tell of faults.
import { connections, serve } from 'ws-double';
import { explore, simulate } from 'ws-double/explore';
import { rejectionOf, thrownBy } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { startWallClock } from './support/stopwatch.js';
import { warningsOf } from './support/verdicts.js';

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A scenario with a server and an open socket. */
const withSocket = (scenario) => async (network) => {
  serve(URL);
  const socket = connect();
  await network.run(0);
  return scenario(network, socket);
};

describe('simulate()', () => {
  it('runs the scenario once, in virtual time, and resolves with its result', async () => {
    let runs = 0;
    const scenario = withSocket(async (network) => {
      runs++;
      const elapsed = startWallClock();
      await network.runUpTo(86_400_000);
      return elapsed();
    });
    expect(await simulate(scenario)).toBe(86_400_000);
    expect(runs).toBe(1);
  });

  it('reports a failure with its faults and its timeline, and names no schedule', async () => {
    const cause = new Error('It is gone.');
    const scenario = withSocket(async (network) => {
      await network.run(2000);
      network.device().goOffline(30_000);
      await network.heal(1000);
      throw cause;
    });
    const error = await rejectionOf(simulate(scenario));
    expect(error.cause).toBe(cause);
    expect(error.message).toMatch(/^Fails after 1 fault: at 2 s, the device went offline for 30 s/);
    expect(error.message).toMatch(/2 s +c1 +close +1006[^]*32 s +-- online again --/);
    expect(error.message).not.toContain('schedule');
  });

  it('passes its option install on', async () => {
    const scenario = withSocket((_, socket) => socket.readyState);
    expect(await simulate(scenario, { install: { latency: 50 } })).toBe(0);
  });

  for (const [options, text] of [
    [{ kinds: 'all' }, "simulate(): unknown option 'kinds'"],
    [{ install: { latenzy: 1 } }, "simulate({ install }): unknown option 'latenzy'"],
    [{ signal: AbortSignal.abort() }, "simulate(): the option 'signal' is already aborted"],
  ]) {
    it(`says ${text}`, async () => {
      expect((await rejectionOf(simulate(() => {}, options))).message).toContain(text);
    });
  }

  it('refuses a scenario that is no function', async () => {
    expect((await rejectionOf(simulate({}))).message).toContain('simulate(): the scenario must be');
  });

  it('stops when its signal aborts, and puts the clock back', async () => {
    const [controller, before] = [new AbortController(), setTimeout];
    const scenario = withSocket((network) => {
      setTimeout(() => controller.abort(), 1000);
      return network.run(5000);
    });
    const { signal } = controller;
    const [error] = await warningsOf(() => rejectionOf(simulate(scenario, { signal })));
    expect(error.name).toBe('AbortError');
    expect(error.message).toContain('simulate(): its signal was aborted');
    expect(setTimeout).toBe(before);
  });
});

describe('network.faults()', () => {
  it("lists the schedule's faults and the scenario's own, oldest first", async () => {
    const scenario = withSocket(async (network) => {
      expect(network.faults()).toEqual([]);
      await network.run(1000);
      await network.heal(500);
      network.device().hide(100);
      expect(network.faults()).toEqual([
        { kind: 'drop', at: 1000 },
        { kind: 'hidden', at: 1500 },
      ]);
    });
    await explore(scenario, { schedule: 'drop:c1@1000ms#1' });
  });
});

describe('with a promise,', () => {
  /** The buggy client retries as the sound one does, but tells its caller only of its first socket. */
  function openSocket(isSound) {
    return new Promise((resolve) => {
      (function attempt(isFirst) {
        const socket = new WebSocket(URL);
        socket.onopen = () => (isSound || isFirst) && resolve('connected');
        socket.onclose = () => setTimeout(attempt, 1000, false);
      })(true);
    });
  }
  const starting = (isSound, pass) => async (network) => {
    serve(URL);
    expect(await pass(network, openSocket(isSound))).toBe('connected');
    await network.run(0);
  };
  const underRun = (network, promise) => network.run(promise);

  it('network.run() finds a client that hangs when its first handshake fails', async () => {
    const { message } = await rejectionOf(
      explore(starting(false, underRun), { kinds: ['refuse'] }),
    );
    expect(message).toContain('was refused with 503');
    expect(message).toContain('network.run(): the promise never settles');
  });

  it('network.run() passes its sound twin, with no warning', async () => {
    const options = { kinds: ['refuse', 'drop', 'silence', 'sleep'], faults: 1 };
    const [result, warnings] = await warningsOf(() => explore(starting(true, underRun), options));
    expect(result.complete).toBe(true);
    expect(warnings).toBe('');
  }, 60_000);

  it('network.heal() tries no fault, and gives no warning', async () => {
    const scenario = starting(false, (network, promise) => network.heal(promise));
    const [result, warnings] = await warningsOf(() => explore(scenario, { faults: 1 }));
    expect(result.complete).toBe(true);
    expect(warnings).toBe('');
  });

  it('a bare await is warned of once, with the names of those two calls', async () => {
    const scenario = starting(false, (_, promise) => promise);
    const [, warnings] = await warningsOf(() => explore(scenario, { faults: 1 }));
    expect(warnings).toMatch(
      /^.*awaited a promise directly.*network\.run\(promise\).*network\.heal\(promise\).*$/,
    );
  });

  it('a bare await is no cause for a warning in simulate(), which tries no fault', async () => {
    const [, warnings] = await warningsOf(() => simulate(starting(false, (_, promise) => promise)));
    expect(warnings).toBe('');
  });

  for (const method of ['run', 'heal']) {
    it(`network.${method}() returns as that settles, and passes a rejection on`, () =>
      simulate(
        withSocket(async (network) => {
          const elapsed = startWallClock();
          setInterval(() => {}, 70);
          const failing = sleep(300).then(() => JSON.parse('{'));
          expect((await rejectionOf(network[method](failing))).name).toBe('SyntaxError');
          expect(elapsed()).toBe(300);
        }),
      ));

    it(`network.${method}() fails a run in which only timers go on`, async () => {
      const scenario = withSocket((network) => {
        setInterval(() => {}, 30_000);
        return network[method](new Promise(() => {}));
      });
      const { message } = await rejectionOf(simulate(scenario));
      expect(message).toContain(`network.${method}(): the promise never settles`);
    });
  }

  it('network.heal() waits out a sleep of more than an hour', () =>
    simulate(
      withSocket(async (network) => {
        network.device().sleep(7_200_000);
        expect(await network.heal(sleep(10).then(() => 'awake'))).toBe('awake');
      }),
    ));

  it('network.runUpTo() refuses, as run() refuses a function', () =>
    simulate((network) => {
      expect(thrownBy(() => network.runUpTo(Promise.resolve())).message).toContain('must be');
      expect(thrownBy(() => network.run(async () => {})).message).toContain('or a promise');
    }));
});

describe('a check of network.always()', () => {
  const checking = (check) => async (network) => {
    serve(URL);
    network.always(check);
    connect();
    await network.run(10);
  };

  for (const [name, check] of Object.entries({ false: () => false, later: async () => false })) {
    it(`that returns ${name === 'false' ? name : 'a promise of false'} is warned of once`, async () => {
      const [result, warnings] = await warningsOf(() => explore(checking(check), { faults: 1 }));
      expect(result.complete).toBe(true);
      expect(warnings).toMatch(/^.*returned false.*must throw to fail.*$/);
    });
  }

  it('that returns anything else is not', async () => {
    const check = () => connections().count() - 1;
    const [, warnings] = await warningsOf(() => explore(checking(check), { faults: 1 }));
    expect(warnings).toBe('');
  });
});
