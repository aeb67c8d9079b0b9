// The faults of the device, of chance and of a dependency. The schedules are samples of the stored format.
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { rejectionOf, thrownBy } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { startWallClock } from './support/stopwatch.js';
import { warningsOf } from './support/verdicts.js';

const page = globalThis.document;
let elapsed;
const inSeconds = () => elapsed() / 1000;

/** Runs one schedule. `start` gets a way to note things with their times. */
async function logOf(schedule, start, heal = 0) {
  const log = [];
  const scenario = async (network) => {
    elapsed = startWallClock();
    const note = (text) => log.push(`${inSeconds()} ${text}`);
    start(note, network);
    await network.run(1000);
    await network.heal(heal);
    note('end');
  };
  await explore(scenario, { schedule });
  return log;
}

/** A server that speaks from its own timer, set after an await. */
const serveTicker = (note, delay) =>
  serve(URL, {
    async open(connection) {
      await null;
      setTimeout(() => (note('server'), connection.emitMessage('news')), delay);
    },
  });

describe('hidden', () => {
  it("throttles the application's timers as Chromium does, and not a server's or a message", async () => {
    const log = await logOf('hidden:d1@0ms#1', (note) => {
      serveTicker(note, 70_300);
      connect().onmessage = () => (note('message'), setTimeout(() => note('lone timer'), 10));
      setInterval(() => note('interval'), 300);
    });
    const early = Array.from({ length: 60 }, (_, index) => `${index + 1} interval`);
    const late = ['70.3 server', '70.3 message', '71 lone timer', '120 interval', '180 interval'];
    expect(log).toEqual([...early, ...late, '180 end']);
  });

  it('and sleep are tried to the end, however many connections there are', async () => {
    const openedBefore = new Set();
    const scenario = async (network) => {
      serve(URL);
      const sockets = [connect(), connect(), connect()];
      await network.run(10);
      openedBefore.add(sockets.filter(({ readyState }) => readyState === WebSocket.OPEN).length);
    };
    await explore(scenario, { kinds: ['sleep'], faults: 1 });
    expect([...openedBefore].sort()).toEqual([0, 1, 2, 3]);
    expect((await explore(scenario, { kinds: ['hidden'], faults: 1 })).complete).toBe(true);
  });

  it('is skipped only where the same run has been made', async () => {
    const scenario = (seen) => async (network) => {
      elapsed = startWallClock();
      const log = [];
      const note = (text) => () => log.push(`${inSeconds()} ${text}`);
      serve(URL, { message: (data, it) => void setTimeout(() => it.emitMessage(data), 150) });
      const socket = connect();
      socket.onopen = () => (setTimeout(note('soon')), socket.send('a'));
      socket.onmessage = () => setTimeout(note('later'), 200);
      for (const delay of [150, 150, 400]) setTimeout(note(delay), delay);
      await network.run(500);
      await network.heal(0);
      seen.add(`${log}`);
    };
    const [searched, each] = [new Set(), new Set()];
    await explore(scenario(searched), { kinds: ['hidden'], faults: 1 });
    await explore(scenario(each), { schedule: 'none' });
    for (const time of [0, 150, 350, 400, 500]) {
      for (let turn = 1; turn < 8; turn++) {
        const options = { schedule: `hidden:d1@${time}ms#${turn}`, maxRuns: 1 };
        await explore(scenario(each), options).catch(({ message }) =>
          expect(message).toContain('no longer fits'),
        );
      }
    }
    expect([...searched].sort()).toEqual([...each].sort());
    expect(each.size).toBeGreaterThan(3);
  });
});

describe('sleep', () => {
  it('stops the application and its links, and then fires each timer once', async () => {
    const start = (note) => {
      serveTicker(note, 70_300);
      connect().onmessage = () => note('message');
      setInterval(() => note('interval'), 20_000);
    };
    expect(await logOf('sleep:d1@1000ms#1', start, 20_000)).toEqual([
      '70.3 server',
      '181 interval',
      '181 message',
      '201 interval',
      '201 end',
    ]);
  });

  it('keeps even a drop from the application until it wakes', async () => {
    const start = (note) => (serve(URL), (connect().onclose = () => note('close')));
    expect(await logOf('sleep:d1@0ms#2,drop:c1@1000ms#1', start)).toEqual(['180 close', '180 end']);
  });
});

describe('offline', () => {
  it('drops all connections, and fails new ones until it is over', async () => {
    const log = await logOf(
      'offline:d1@1000ms#1',
      (note) => {
        serve(URL);
        for (const delay of [0, 0, 30_999, 31_001]) {
          setTimeout(() => {
            const socket = connect();
            socket.onopen = socket.onclose = ({ type }) => note(type);
          }, delay);
        }
      },
      1,
    );
    expect(log).toEqual([
      '0 open',
      '0 open',
      '1 close',
      '1 close',
      '30.999 close',
      '31.001 open',
      '31.001 end',
    ]);
  });
});

// Plain Node has no page.
for (const document of [page].filter(Boolean)) {
  describe('the page hears', () => {
    const state = () => `${navigator.onLine} ${document.hidden} ${document.visibilityState}`;

    it('of offline and hidden, with its state already changed, and is left as it was', async () => {
      const before = state();
      const log = await logOf('offline:d1@1000ms#1,hidden:d1@1000ms#2', (note) => {
        serve(URL);
        connect().onclose = () => note('close');
        for (const type of ['offline', 'online']) {
          window.addEventListener(type, () => note(`${type} ${navigator.onLine}`));
        }
        document.addEventListener('visibilitychange', () =>
          note(`${document.hidden} ${document.visibilityState}`),
        );
      });
      expect(log).toEqual([
        '1 offline false',
        '1 true hidden',
        '1 close',
        '31 online true',
        '181 false visible',
        '181 end',
      ]);
      await explore((network) => (connect(), network.run(1)), { schedule: 'hidden:d1@1ms#1' });
      expect(state()).toBe(before);
    });

    it("nothing of an earlier run's client, which a library still knows", async () => {
      const clients = new Set();
      const onOffline = () => clients.forEach((stop) => stop());
      window.addEventListener('offline', onOffline);
      const scenario = async (network) => {
        serve(URL);
        connect();
        const stop = () => (clients.delete(stop), setTimeout(connect, 10));
        clients.add(stop);
        await network.run(100);
      };
      const result = await explore(scenario, { kinds: ['drop', 'offline'] }).finally(() =>
        window.removeEventListener('offline', onOffline),
      );
      expect(result.complete).toBe(true);
    });
  });
}

describe('random', () => {
  it('gives one draw its least and its greatest value, and leaves the others', async () => {
    const runs = [];
    const scenario = async (network) => {
      const draws = [];
      connect();
      setTimeout(() => draws.push(Math.random(), Math.random()), 5);
      await network.run(10);
      setTimeout(() => draws.push(Math.random()), 5);
      await network.heal(10);
      runs.push(draws);
    };
    await explore(scenario, { kinds: ['random'] });
    const [[a, b, c]] = runs;
    const most = 1 - 2 ** -53;
    const expected = [
      [0, b, c],
      [most, b, c],
      [a, 0, c],
      [a, most, c],
    ];
    expect(runs.slice(1).map(String).sort()).toEqual(expected.map(String).sort());
    await explore(scenario, { schedule: 'random=greatest:m1@5ms#2' });
    expect(runs.at(-1)).toEqual([a, most, c]);
  });
});

describe('close codes and statuses', () => {
  async function outcomesOf(options) {
    const seen = new Set();
    const scenario = async (network) => {
      serve(URL);
      const socket = connect();
      await network.run(1);
      seen.add(socket.openHandshake().getResponse()?.status).add(socket.closeHandshake()?.code);
    };
    await explore(scenario, { faults: 1, ...options });
    return [...seen].filter((it) => it > 101 && it !== 1006).sort();
  }

  it('are as released by default, more under all, and as given', async () => {
    expect(await outcomesOf({})).toEqual([1012, 503]);
    expect(await outcomesOf({ kinds: 'all' })).toEqual([1001, 1011, 1012, 429, 502, 503]);
    expect(await outcomesOf({ kinds: 'all', except: ['close'], statuses: [401] })).toEqual([401]);
    expect(await outcomesOf({ schedule: 'close=4000:c1@1ms#1' })).toEqual([4000]);
    expect(await outcomesOf({ schedule: 'refuse=429:c1@0ms#1' })).toEqual([429]);
  });
});

describe('network.dependency()', () => {
  class Store {
    #rows = [];
    table = { size: () => this.#rows.length };
    add(row) {
      if (!row) throw new Error('Empty');
      return this.#rows.push(row);
    }
  }

  async function outcomesOf(options, own) {
    const seen = [];
    const scenario = async (network) => {
      elapsed = startWallClock();
      const store = new Store();
      const remote = network.dependency('store', store, own);
      const result = remote
        .add('a')
        .catch(({ code }) => code)
        .then((it) => `${it} at ${inSeconds()}`);
      await network.run(10);
      const early = store.table.size();
      seen.push(`${early} ${await result}`);
    };
    await warningsOf(() => explore(scenario, { faults: 1, ...options }));
    return new Set(seen);
  }

  it('has a point before a call runs, and one before its answer', async () => {
    const [before, after] = [
      ['0 1 at 5', '0 ECONNRESET at 0'],
      ['1 1 at 5', '1 ECONNRESET at 0'],
    ];
    expect(await outcomesOf({})).toEqual(new Set(['1 1 at 0', ...before, ...after]));
    expect(await outcomesOf({}, { kinds: ['delay'] })).toEqual(
      new Set(['1 1 at 0', before[0], after[0]]),
    );
    expect(await outcomesOf({ except: ['delay'] })).toEqual(
      new Set(['1 1 at 0', before[1], after[1]]),
    );
    expect(await outcomesOf({ schedule: 'drop:x1@0ms#2' })).toEqual(new Set([after[1]]));
  });

  it('stands in for nested objects and for functions, and passes their errors on', () =>
    warningsOf(() =>
      explore(async (network) => {
        elapsed = startWallClock();
        const remote = network.dependency('store', Object.freeze(new Store()));
        const double = network.dependency('double', async (it) => 2 * it);
        expect([await remote.add('a'), await remote.table.size(), await double(2)]).toEqual([
          1, 1, 4,
        ]);
        expect((await rejectionOf(remote.add())).message).toBe('Empty');
        expect([await remote, remote instanceof Store, inSeconds()]).toEqual([remote, true, 0]);
        expect(thrownBy(() => network.dependency('store', 7)).message).toContain(
          'the subject must be',
        );
        expect(thrownBy(() => network.dependency('a', {}, { kinds: ['crash'] })).message).toContain(
          "'kinds' must be",
        );
      }),
    ));

  it('is shown by name in a report', async () => {
    const scenario = async (network) => {
      const remote = network.dependency('store', new Store());
      const order = [];
      for (const row of 'ab') remote.add(row).then(() => order.push(row));
      await network.run(10_000);
      expect(order).toEqual(['a', 'b']);
    };
    const { message } = await rejectionOf(explore(scenario, { kinds: ['delay'] }));
    expect(message).toContain("at 0 s, the call store.add('a') was delayed for 5 s.");
    expect(message).toMatch(/0 s +store.add\('b'\) gave 1\n +5 s +store.add\('a'\) gave 2/);
  });
});

describe('network.timers()', () => {
  const scenario = (isSound) => async (network) => {
    serveTicker(() => {}, 99_000);
    const socket = connect();
    const timer = setInterval(() => {}, 700);
    socket.onclose = ({ wasClean }) => (wasClean || isSound) && clearInterval(timer);
    await network.run(10);
    socket.close();
    await network.heal(10_000);
    const timers = network.timers();
    if (timers.length > 0) throw Object.assign(new Error('Some are pending.'), { timers });
  };

  it("has the application's, with their lines in a failure, and no server's", async () => {
    const { cause, message } = await rejectionOf(explore(scenario(false)));
    expect(cause.timers.map(({ delay, repeats }) => [delay, repeats])).toEqual([[700, true]]);
    expect(message).toMatch(
      /Pending: an interval of 700 ms, set at .*(exploring-kinds\.spec|specs)\.js.*:\d+/,
    );
    expect((await explore(scenario(true), { faults: 1 })).complete).toBe(true);
  });
});

describe('before any run, explore() refuses', () => {
  it('a wrong option, or one that would do nothing', async () => {
    let runs = 0;
    for (const [options, text] of [
      [{ kinds: 'every' }, "'kinds' must be 'all', or"],
      [{ except: ['burn'] }, "'except' must be"],
      [{ kinds: ['drop'], except: ['drop'] }, 'leaves no kind'],
      [{ closeCodes: [1006] }, "'closeCodes' must be"],
      [{ statuses: [101] }, "'statuses' must be"],
      [{ statuses: [429], kinds: ['drop'] }, "for the kind 'refuse'"],
      [{ maxTime: 0 }, "'maxTime' must be"],
      [{ schedule: 'hidden:c1@0ms#1' }, 'malformed'],
      [{ schedule: 'close=1006:c1@0ms#1' }, 'malformed'],
      [{ schedule: 'random:m1@0ms#1' }, 'malformed'],
    ]) {
      expect((await rejectionOf(explore(() => runs++, options))).message).toContain(text);
    }
    expect(runs).toBe(0);
  });
});

describe('a kind that is named, and can never apply,', () => {
  it('says so', async () => {
    const scenario = (network) => (serve(URL), connect(), network.run(1));
    const [, warnings] = await warningsOf(() =>
      explore(scenario, { kinds: ['drop', 'crash', 'reset', 'random'] }),
    );
    expect(warnings.match(/the kind '\w+' was never tried/g).length).toBe(3);
    expect(warnings).toContain('serveApp(url, start)');
  });
});
