import { connections, install, serve, uninstall } from 'ws-double';
import { explore } from 'ws-double/explore';
import { FeedClient } from './support/feed-client.js';
import { clocks, rejectionOf } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { startStopwatch } from './support/stopwatch.js';

const LONG = 60_000;
const openOnes = () =>
  connections()
    .all()
    .filter(({ readyState }) => readyState === WebSocket.OPEN);

/** It names no fault, and states only what a user expects. */
const feedScenario = (bug) => async (network) => {
  const heard = [];
  const subscribers = new Set();
  serve('/feed', {
    message(data, connection) {
      if (data === 'subscribe') subscribers.add(connection);
      heard.push(data);
      connection.emitMessage(data);
    },
  });
  const client = new FeedClient(bug);
  client.say('hello');
  await network.run(1500);
  await network.heal(70_000);
  expect(openOnes().length).toBe(1);
  expect(heard).toContain('hello');
  if (subscribers.has(openOnes()[0])) openOnes()[0].emitMessage('news');
  expect(client.received).toContain('news');
};

const leavingScenario = (bug) => async (network) => {
  serve('/feed');
  const client = new FeedClient(bug);
  await network.run(500);
  client.close();
  await network.heal(10_000);
  expect(openOnes().length).toBe(0);
};

async function warningsOf(action) {
  const { warn } = console;
  const warnings = [];
  console.warn = (text) => warnings.push(text);
  const result = await action().finally(() => (console.warn = warn));
  return [result, warnings.join('\n')];
}

describe('explore()', () => {
  /** The schedules are samples of the stored format. They must go on meaning what they do. */
  const BUGS = {
    'a retry timer that survives close()': [leavingScenario, {}, 'refuse:c1@0ms#1'],
    'no resubscribe': [feedScenario, {}, 'refuse:c1@0ms#1'],
    'two sockets at once': [feedScenario, { kinds: ['drop'] }, 'drop:c1@0ms#1'],
    'a lost queue': [feedScenario, { kinds: ['drop', 'close'] }, 'drop:c1@0ms#1,drop:c2@1000ms#1'],
    'no heartbeat': [feedScenario, { kinds: ['close', 'silence'] }, 'silence:c1@0ms#3'],
  };

  for (const [bug, [scenarioWith, options, schedule]] of Object.entries(BUGS)) {
    it(
      `finds ${bug} with the fewest faults, and passes its twin`,
      async () => {
        const error = await rejectionOf(explore(scenarioWith(bug), options));
        expect(error.schedule.split(',').length).toBe(schedule.split(',').length);
        const alone = await rejectionOf(explore(scenarioWith(bug), { schedule: error.schedule }));
        expect(alone.cause.message).toBe(error.cause.message);
        const stored = await rejectionOf(explore(scenarioWith(bug), { schedule }));
        expect(stored.schedule).toBe(schedule);
        expect(await explore(scenarioWith(), { schedule })).toEqual({ runs: 1, complete: true });
        expect((await explore(scenarioWith(), options)).complete).toBe(true);
      },
      LONG,
    );
  }

  it('tells the faults, the cause, the transcripts and the option', async () => {
    const cause = new Error('It is gone.');
    const error = await rejectionOf(
      explore(
        async (network) => {
          serve(URL);
          await network.heal(100);
          const socket = connect();
          await network.run(0);
          if (socket.readyState === WebSocket.CLOSED) throw cause;
        },
        { kinds: ['drop'] },
      ),
    );
    expect(error.cause).toBe(cause);
    expect(error.message.split('\n')).toEqual([
      `Fails after 1 fault: at 0.1 s, connection 1 (${URL}) was dropped.`,
      '',
      'It is gone.',
      '',
      `Connection 1, ${URL} (CLOSED):`,
      '  connect',
      '  -- drop at 0.1 s --',
      '  error    The connection was lost before it opened',
      "  close    1006 '', unclean",
      '',
      "To run this case alone, add the option { schedule: 'drop:c1@100ms#1' }.",
    ]);
  });

  it('reaches each outcome that can be listed by hand, in the same order each time', async () => {
    async function search() {
      const seen = [];
      const scenario = async (network) => {
        serve(URL, { message: (data, connection) => connection.emitMessage(data) });
        const socket = connect();
        socket.addEventListener('open', () => socket.send('a'));
        await network.run(10);
        const state = `${socket.events} ${socket.bufferedAmount}`;
        await network.heal(5000);
        seen.push(`${state} > ${socket.events}`);
      };
      const kinds = ['refuse', 'drop', 'close', 'delay'];
      return { seen, result: await explore(scenario, { faults: 1, kinds }) };
    }
    const { seen, result } = await search();
    const [failed, whole] = ['error,close 1006 0 > error,close 1006', 'open,a'];
    const ended = (events) => `${events} 0 > ${events}`;
    const outcomes = [
      ended(whole),
      ...[failed, failed, ` 0 > ${whole}`], // Before the handshake's step.
      ...[failed, ` 0 > ${whole}`], // Before `open`.
      ...[ended('open,close 1006'), ended('open,close 1012'), `open 0 > ${whole}`], // Before the server reads.
      ...[ended('open,close 1006'), ended('open,a,close 1012'), `open 0 > ${whole}`], // Before the echo.
      ...[ended('open,a,close 1006'), ended('open,a,close 1012'), ended(whole)], // At the end of run().
    ];
    expect(new Set(seen)).toEqual(new Set(outcomes));
    expect(result).toEqual({ runs: seen.length, complete: true });
    expect((await search()).seen).toEqual(seen);
  });

  it('holds both directions in order during a delay, and refuses handshakes during an outage', async () => {
    const scenario = (seen) => async (network) => {
      const server = serve(URL, { message: (data, connection) => connection.emitMessage(data) });
      const socket = connect();
      await network.run(1);
      socket.send('up');
      server.broadcast('down');
      await network.heal(99);
      seen.push(socket.bufferedAmount, [...socket.events]);
      for (const wait of [500, 1]) {
        const other = connect();
        await network.heal(wait);
        seen.push(other.events[0]);
      }
      seen.push(socket.events);
    };
    const [delayed, out] = [[], []];
    await explore(scenario(delayed), { delay: 100, schedule: 'delay:c1@1ms#1' });
    expect(delayed).toEqual([2, ['open'], 'open', 'open', ['open', 'down', 'up']]);
    await explore(scenario(out), { delay: 90, schedule: 'outage:c1@1ms#1' });
    expect(out.slice(2, 4)).toEqual(['error', 'open']);
  });

  it('lets a client that retries at once outlast an outage', async () => {
    const result = await explore(
      async (network) => {
        serve(URL);
        const again = () => (connect().onclose = again);
        again();
        await network.run(1);
        await network.heal(1000);
        expect(openOnes().length).toBe(1);
      },
      { delay: 100 },
    );
    expect(result.complete).toBe(true);
  });

  const ENDINGS = {
    'fails with no fault': [() => expect(1).toBe(2), /^Fails with no fault/],
    'waits for ever': [() => new Promise(() => {}), /waits for ever/],
    'waits for ever beside a timer': [
      () => new Promise(() => setInterval(() => {}, 1000)),
      /waits for ever/,
    ],
    'forgets to await': [(network) => void network.run(1), /Await network.run/],
    'has a timer that throws': [
      (network) => (setTimeout(() => JSON.parse('{'), 5), network.run(9)),
      /JSON/,
    ],
    'has a listener that throws': [
      (network) => (serve(URL), (connect().onopen = () => JSON.parse('{')), network.run(9)),
      /JSON/,
    ],
    'loops without time passing': [
      (network) => {
        serve(URL, { message: (data, connection) => connection.emitMessage(data) });
        const socket = connect();
        socket.onopen = socket.onmessage = () => socket.send('again');
        return network.run(1);
      },
      /without time passing/,
    ],
  };
  for (const [name, [scenario, message]] of Object.entries(ENDINGS)) {
    it(
      `ends a scenario that ${name}`,
      async () => {
        const error = await rejectionOf(explore(scenario));
        expect(error.message).toMatch(message);
        expect(error.schedule).toBe('none');
      },
      LONG,
    );
  }

  it('detects a client that is kept across runs, and other state', async () => {
    let [socket, count] = [undefined, 0];
    const cached = (network) => (serve(URL), (socket ??= connect()), network.run(1));
    const counting = async (network) => (
      serve(URL),
      connect(),
      await network.run(1),
      expect(++count).toBe(1)
    );
    for (const scenario of [cached, counting]) {
      expect((await rejectionOf(explore(scenario))).message).toMatch(
        /does not repeat itself.*inside the scenario/,
      );
    }
  });

  it('refuses bad options, and a schedule that is malformed or no longer fits', async () => {
    const REFUSALS = [
      [{ schedule: '' }, 'malformed'],
      [{ schedule: 'drop:1' }, 'malformed'],
      [{ schedule: 'burn:c1@0ms#1' }, "'burn' is none of"],
      [{ schedule: 'drop:c2@0ms#1' }, 'no longer fits'],
      [{ schedule: 'close:c1@0ms#1' }, 'no longer fits'],
      [{ kinds: ['reorder'] }, "'kinds' must be"],
      [{ fault: 1 }, "unknown option 'fault'"],
      [{ install: { nod: true } }, "unknown option 'nod'"],
    ];
    for (const [options, text] of REFUSALS) {
      expect((await rejectionOf(explore(leavingScenario(), options))).message).toContain(text);
    }
  });

  it('says what maxRuns has left out', async () => {
    const [result, warning] = await warningsOf(() => explore(leavingScenario(), { maxRuns: 3 }));
    expect(result).toEqual({ runs: 3, complete: false });
    expect(warning).toMatch(
      /2 of 11 schedules with 1 passed. Left out: the other 9, and all with more/,
    );
  });

  it('steps aside, and says how far it got, when its test ends first', async () => {
    const before = setTimeout;
    install();
    const [error, warning] = await warningsOf(() => {
      const exploring = rejectionOf(explore(leavingScenario()));
      uninstall();
      expect(setTimeout).toBe(before);
      return exploring;
    });
    expect([warning, error.message]).toEqual([error.message, error.message]);
    expect(warning).toContain('after 1 run');
  });

  it('clears a timer that was set before it began', async () => {
    const fired = [];
    const timers = [
      setTimeout(() => fired.push('timeout'), 20),
      setInterval(() => fired.push('interval'), 20),
    ];
    await explore(() => {
      clearTimeout(timers[0]);
      clearInterval(timers[1]);
    });
    await new Promise((resolve) => setTimeout(resolve, 30));
    clearInterval(timers[1]);
    expect(fired).toEqual([]);
  });

  for (const [name, clock] of Object.entries(clocks)) {
    it(`leaves an installation and the ${name} clock as they were, after a failure too`, async () => {
      const globals = () => [setTimeout, Date, Math.random, WebSocket, expect, performance.now];
      install();
      clock.start();
      const [socket, before, randoms] = [connect(), globals(), new Set()];
      const error = await rejectionOf(
        explore(async (network) => {
          const elapsed = startStopwatch();
          const start = Date.now();
          randoms.add(Math.random());
          await new Promise((resolve) => queueMicrotask(resolve));
          await new Promise((resolve) => setTimeout(resolve, 7));
          expect([Date.now() - start, elapsed()]).toEqual([7, 7]);
          await leavingScenario('a retry timer that survives close()')(network);
        }),
      );
      const after = globals();
      clock.stop();
      const all = connections().all();
      uninstall();
      expect([error.schedule, randoms.size]).toEqual(['refuse:c1@7ms#1', 1]);
      expect(after).toEqual(before);
      expect(all).toEqual([socket]);
    });
  }
});
