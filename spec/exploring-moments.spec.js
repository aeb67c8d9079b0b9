import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { rejectionOf } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { startStopwatch } from './support/stopwatch.js';
import { clientWith, expectTold, openCount, warningsOf } from './support/verdicts.js';

const LONG = 60_000;
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

describe('explore() can lose an answer', () => {
  /** The client resends until it is acknowledged. The sound server books an order once. */
  const shop = (answerBy, isSound) => async (network) => {
    let booked = 0;
    serve(URL, {
      message(_, connection) {
        booked = isSound ? 1 : booked + 1;
        void answerBy(() => connection.emitMessage('done'));
      },
    });
    let isDone = false;
    (function buy() {
      const socket = new WebSocket(URL);
      socket.onopen = () => socket.send('buy');
      socket.onmessage = () => (isDone = true);
      socket.onclose = () => isDone || setTimeout(buy, 100);
    })();
    await network.run(10);
    await network.heal(60_000);
    expect(booked).toBe(1);
  };

  /** The schedules are samples of the stored format. */
  const WAYS = {
    'at once': [(answer) => answer(), 'drop:c1@0ms#4'],
    'after a promise': [(answer) => Promise.resolve().then(answer), 'drop:c1@0ms#3+1'],
    'from a timer': [(answer) => setTimeout(answer, 5), 'drop:c1@5ms#0+1'],
    ...(globalThis.process?.nextTick && {
      'in the next tick': [(answer) => process.nextTick(answer), 'drop:c1@0ms#3+1'],
    }),
  };
  for (const [name, [answerBy, schedule]] of Object.entries(WAYS)) {
    it(
      `that is given ${name}`,
      async () => {
        const found = await rejectionOf(explore(shop(answerBy)));
        expect(found.message).toContain('Fails after 1 fault');
        expect((await rejectionOf(explore(shop(answerBy), { schedule }))).schedule).toBe(schedule);
        expect((await explore(shop(answerBy, true), { faults: 1 })).complete).toBe(true);
      },
      LONG,
    );
  }

  it('and keeps the numbers of the points of version 1', async () => {
    // As 8ff46bd counts, the fourth point at 0 ms is at the end of run(0), behind the answer.
    let events;
    const scenario = async (network) => {
      serve(URL, { message: (_, it) => void Promise.resolve().then(() => it.emitMessage('a')) });
      const socket = connect();
      socket.addEventListener('open', () => socket.send('?'));
      await network.run(0);
      events = socket.events;
    };
    await explore(scenario, { schedule: 'drop:c1@0ms#4' });
    expect(events).toEqual(['open', 'a', 'close 1006']);
  });

  it("of the scenario's own, with latency", async () => {
    const scenario = async (network) => {
      const server = serve(URL);
      const socket = connect();
      await network.heal(20);
      server.broadcast('a');
      await network.run(50);
      expect(socket.events).toContain('a');
    };
    const options = { kinds: ['drop'], install: { latency: 10 } };
    expect((await rejectionOf(explore(scenario, options))).schedule).toBe('drop:c1@30ms#1');
  });
});

describe('explore() waits for', () => {
  const read = (blob) =>
    new Promise((resolve) => Object.assign(new FileReader(), { onload: resolve }).readAsText(blob));
  const WORK = {
    'a Blob': { prepare: (blob = new Blob(['a'])) => blob.text?.() ?? read(blob) },
    'crypto.subtle': {
      prepare: () =>
        (crypto.subtle ?? process.getBuiltinModule('node:crypto').subtle).digest(
          'SHA-256',
          new Uint8Array(100_000),
        ),
    },
    'AbortSignal.timeout': {
      sleep: (ms) =>
        new Promise((resolve) => AbortSignal.timeout(ms).addEventListener('abort', resolve)),
    },
  };
  for (const [name, work] of Object.entries(WORK)) {
    it(name, () => expectTold(clientWith(work)), LONG);
  }
});

describe('explore() warns', () => {
  it('of a search that has made no socket', async () => {
    const [result, warning] = await warningsOf(() => explore((network) => network.run(1000)));
    expect(result).toEqual({ runs: 1, complete: true });
    expect(warning).toContain('no socket was made');
  });
});

describe('network.runUpTo()', () => {
  /** It renews its socket after seven seconds, with a pause in which the buggy one cannot be stopped. */
  const leaving = (pass, isSound) => async (network) => {
    serve(URL);
    let socket = connect();
    let timer = setTimeout(() => {
      socket.close();
      const pause = setTimeout(() => (socket = connect()), 30);
      if (isSound) timer = pause;
    }, 7000);
    await network[pass](20_000);
    clearTimeout(timer);
    socket.close();
    await network.heal(60_000);
    expect(openCount()).toBe(0);
  };

  it('finds the one moment that a fixed time misses, with no fault', async () => {
    expect((await explore(leaving('run'), { faults: 0 })).complete).toBe(true);
    const error = await rejectionOf(explore(leaving('runUpTo')));
    // A sample of the stored format.
    const schedule = 'return:r1@7000ms#2';
    expect(error.message).toMatch(/Fails with no fault: at 7(\.03)? s, runUpTo\(\) returned\./);
    const alone = await rejectionOf(explore(leaving('runUpTo'), { schedule }));
    expect(alone.message).toContain('Fails with no fault: at 7 s, runUpTo() returned.');
    expect((await explore(leaving('runUpTo', true), { faults: 1 })).complete).toBe(true);
  }, 60_000);

  it('returns at once, before each step, event and timer, and after the last of each instant', async () => {
    const seen = [];
    const scenario = async (network) => {
      const elapsed = startStopwatch();
      serve(URL);
      const socket = connect();
      setTimeout(() => socket.events.push('timer'), 5);
      await network.runUpTo(10);
      const status = socket.openHandshake().getResponse()?.status;
      seen.push(`${elapsed()} ${status ?? ''} ${socket.events}`);
    };
    await explore(scenario, { faults: 0 });
    expect(new Set(seen)).toEqual(
      new Set([
        '0  ',
        '0 101 ',
        '0 101 open',
        '5 101 open',
        '5 101 open,timer',
        '10 101 open,timer',
      ]),
    );
  });

  const listing = (seen) => async (network) => {
    const elapsed = startStopwatch();
    serve(URL, { message: (data, connection) => connection.emitMessage(data) });
    const socket = connect();
    socket.addEventListener('open', () => socket.send('a'));
    await network.runUpTo(10);
    const first = `${socket.transcript().length} ${elapsed()}`;
    await network.runUpTo(10);
    seen.push(`${first} ${socket.events} ${elapsed()}`);
  };

  it('is covered by its shards together, counted from 0 or from 1', async () => {
    const options = { faults: 1, kinds: ['drop', 'close'] };
    const whole = [];
    await explore(listing(whole), options);
    for (const indexes of [
      [0, 1, 2],
      [1, 2, 3],
    ]) {
      // Each share begins with the run that has no choice.
      const shares = [whole[0]];
      for (const index of indexes) {
        const seen = [];
        const { complete } = await explore(listing(seen), {
          ...options,
          shard: { index, count: 3 },
        });
        expect([complete, seen.length < whole.length * 0.7]).toEqual([true, true]);
        shares.push(...seen.slice(1));
      }
      expect(shares.sort()).toEqual([...whole].sort());
    }
  }, 60_000);

  it('refuses a bad shard, time or check', async () => {
    for (const shard of [{ index: 4, count: 3 }, { index: 0 }, { count: 2 }, { i: 0, count: 1 }]) {
      expect((await rejectionOf(explore(listing([]), { shard }))).message).toContain('shard');
    }
    for (const scenario of [(it) => it.runUpTo(-1), (it) => it.always('a')]) {
      expect((await rejectionOf(explore(scenario))).cause.message).toContain('must be');
    }
  });
});

describe('past maxRuns', () => {
  it('the runs are spread over the whole scenario', async () => {
    const tenths = new Set();
    const scenario = async (network) => {
      const elapsed = startStopwatch();
      serve(URL);
      connect().onclose = () => tenths.add(Math.floor(elapsed() / 101));
      for (let count = 0; count < 100; count++) await network.run(10);
    };
    const [result] = await warningsOf(() => explore(scenario, { kinds: ['drop'], maxRuns: 25 }));
    expect([result, tenths.size]).toEqual([{ runs: 25, complete: false }, 10]);
  }, 60_000);
});

describe('network.always()', () => {
  /** It changes to a new socket. The buggy one has both open for a moment. */
  const changing = (isSound) => async (network) => {
    serve(URL);
    network.always(() => expect(openCount()).toBeLessThan(2));
    const old = connect();
    sleep(100).then(() => {
      if (isSound) old.close();
      connect().onopen = () => setTimeout(() => old.close());
    });
    await network.run(1000);
  };

  it('sees what has passed by the end', async () => {
    expect((await rejectionOf(explore(changing()))).message).toMatch(/0\.1 s +-- it failed --/);
    expect((await explore(changing(true), { faults: 1 })).complete).toBe(true);
  });
});

describe('a lingering connection', () => {
  it('closes for the application at once, and for the server later', async () => {
    const log = [];
    const scenario = async (network) => {
      const elapsed = startStopwatch();
      const note = (text) => log.push(`${elapsed()} ${text}`);
      const server = serve(URL, { close: () => note('server') });
      const socket = Object.assign(connect(), { onclose: () => note('application') });
      await network.run(10);
      server.broadcast('lost');
      socket.emitMessage('lost');
      await network.heal(10_000);
      note(socket.events);
    };
    // A sample of the stored format.
    await explore(scenario, { schedule: 'linger:c1@10ms#1' });
    expect(log).toEqual(['10 application', '5010 server', '10010 open']);
    log.length = 0;
    await explore(scenario, { kinds: ['linger'] });
    expect(log).toContain('5010 server');
  });
});

describe("a failure's report", () => {
  it('merges the connections by time, folds heartbeats, and shows when the user acted', async () => {
    const scenario = async (network) => {
      const elapsed = startStopwatch();
      const heard = [];
      serve(URL, {
        message(data, connection) {
          heard.push(data);
          connection.emitMessage(`pong ${data}`);
        },
      });
      let socket = connect();
      let sentAt;
      let lastSentBeforeClose;
      socket.onclose = () => {
        lastSentBeforeClose = sentAt;
        socket = connect();
      };
      setInterval(() => {
        if (socket.readyState !== WebSocket.OPEN) return;
        sentAt = elapsed();
        socket.send(`at ${sentAt}`);
      }, 1000);
      await network.run(30_000);
      await network.heal(60_000);
      await network.runUpTo(500);
      const isLost = lastSentBeforeClose === 30_000 && !heard.includes('at 30000');
      if (isLost && elapsed() > sentAt) throw new Error('Wrong.');
    };
    const { message } = await rejectionOf(explore(scenario, { kinds: ['drop'], faults: 1 }));
    expect(message.split('\n').slice(4, -2)).toEqual([
      `Connection 1, ${URL} (CLOSED)`,
      `Connection 2, ${URL} (OPEN)`,
      '     0 s  c1  connect',
      '     0 s  c1  response 101',
      '     0 s  c1  open',
      "     1 s  c1  sent     'at 1000'",
      "     1 s  c1  received 'pong at 1000'",
      '     2 s  c1  ... 55 more like these, until 29 s',
      "    29 s  c1  received 'pong at 29000'",
      "    30 s  c1  sent     'at 30000'",
      '    30 s  c1  -- drop --',
      "    30 s  c1  close    1006 '', unclean",
      '    30 s  c2  connect',
      '    30 s  c2  response 101',
      '    30 s  c2  open',
      "    31 s  c2  sent     'at 31000'",
      "    31 s  c2  received 'pong at 31000'",
      '    32 s  c2  ... 116 more like these, until 89 s',
      "    90 s  c2  sent     'at 90000'",
      "    90 s  c2  received 'pong at 90000'",
      '  90.5 s      -- runUpTo() returned --',
      '  90.5 s      -- it failed --',
      'Some lines are left out here. A run with the option schedule prints every line.',
    ]);
  });
});
