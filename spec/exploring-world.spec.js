// What could leak into a run, each with a buggy client and its sound twin.
import fc from 'fast-check';
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { clocks, pause, rejectionOf } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { startStopwatch } from './support/stopwatch.js';
import { clientWith, expectTold, openCount, warningsOf } from './support/verdicts.js';

const LONG = 60_000;
const node = globalThis.process?.getBuiltinModule;

describe("runUpTo()'s moments", () => {
  /** It connects again if it is left in one window, which begins with an event and ends before a timer. */
  const leaving =
    (pass, time, { at, after }) =>
    async (network) => {
      serve(URL, { open: (connection) => void setTimeout(() => connection.emitMessage('a'), at) });
      const socket = connect();
      let since = Infinity;
      socket.addEventListener(after, () => (since = Date.now()));
      setTimeout(() => {}, 9000);
      await network[pass](time);
      if (Date.now() - since >= 0 && Date.now() - since < 50 && since !== Infinity) connect();
      socket.close();
      await network.heal(70_000);
      expect(openCount()).toBe(0);
    };

  it(
    'find what run() finds just after an event, with a fault or without',
    async () => {
      let found = 0;
      const aClient = fc.record({
        at: fc.integer({ min: 1, max: 8000 }),
        after: fc.constantFrom('open', 'message', 'close', 'error', 'never'),
      });
      const aKind = fc.constantFrom('drop', 'delay', 'close', 'refuse');
      const property = fc.asyncProperty(aClient, aKind, async (client, kind) => {
        const fails = (pass, time) =>
          warningsOf(() => explore(leaving(pass, time, client), { faults: 1, kinds: [kind] })).then(
            () => false,
            ({ message }) => message.startsWith('Fails'),
          );
        for (const time of [0, client.at, 5000]) {
          if (!(await fails('run', time))) continue;
          found++;
          return fails('runUpTo', 20_000);
        }
      });
      await fc.assert(property, { seed: 28, numRuns: 20 });
      expect(found).toBeGreaterThan(5);
    },
    LONG,
  );

  it('include a fault in a quiet time, with the action right after it', async () => {
    const scenario = async (network) => {
      const elapsed = startStopwatch();
      serve(URL);
      const socket = connect();
      await network.runUpTo(10_000);
      expect(`${elapsed()} ${socket.events}`).not.toBe('0 open,close 1012');
    };
    // A sample of the stored format.
    const schedule = 'return:r1@0ms#3+1,close:c1@0ms#3';
    expect((await rejectionOf(explore(scenario, { faults: 1 }))).schedule).toBe(schedule);
    expect((await rejectionOf(explore(scenario, { schedule }))).schedule).toBe(schedule);
  });
});

describe('a clock that was copied at load', () => {
  const READINGS = {
    'Date.now': Date.now,
    'performance.now': performance.now.bind(performance),
    ...(node && {
      'process.hrtime': (
        (hrtime) => () =>
          hrtime()[0] * 1000 + hrtime()[1] / 1e6
      )(process.hrtime),
      'process.hrtime.bigint': (
        (read) => () =>
          Number(read() / 1000000n)
      )(process.hrtime.bigint),
      'process.uptime': (
        (read) => () =>
          read() * 1000
      )(process.uptime),
      perf_hooks: ((it) => it.now.bind(it))(node('node:perf_hooks').performance),
    }),
    ...(globalThis.Temporal && {
      Temporal: () => globalThis.Temporal.Now.instant().epochMilliseconds,
    }),
  };
  for (const [name, now] of Object.entries(READINGS)) {
    const sleep = (milliseconds) =>
      new Promise((resolve) => {
        const start = now();
        const timer = setInterval(() => {
          if (Math.round(now() - start) >= milliseconds) resolve(clearInterval(timer));
        }, 250);
      });
    it(`is virtual: ${name}`, () => expectTold(clientWith({ sleep })), LONG);
  }

  for (const [name, clock] of Object.entries(clocks)) {
    it(`is real outside a search, and virtual in one, beside the ${name} clock`, async () => {
      const now = READINGS['Date.now'];
      let inside, outside;
      clock.start();
      try {
        await warningsOf(() =>
          explore(async (network) => {
            const start = now();
            await network.run(60_000);
            inside = [start % 1000, now() - start, Date.now() - now()];
          }),
        );
        const start = now();
        clock.advance(3_600_000);
        outside = now() - start;
      } finally {
        clock.stop();
      }
      expect([inside, outside < 60_000]).toEqual([[0, 60_000, 0], true]);
    });
  }
});

describe('between two timers of one instant, as on the real clock, there runs', () => {
  const later = (note) => {
    const settlers = {};
    new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject })).then(note, note);
    return settlers;
  };
  // Each makes all that it can beforehand, so that its timer does as little as possible.
  const WAYS = {
    'what waits for a promise': (note) => later(note).resolve,
    'what waits for a rejection': (note) => later(note).reject,
    'a thenable': (note) => later(() => {}).resolve.bind(null, { then: note }),
    'a promise that follows another': (note) => later(note).resolve.bind(null, Promise.resolve()),
    'a microtask': (note) => () => queueMicrotask(note),
    ...(node && { 'a tick': (note) => () => process.nextTick(note) }),
  };
  for (const [name, prepare] of Object.entries(WAYS)) {
    it(name, async () => {
      const orders = [];
      async function play(wait) {
        const order = [];
        for (const timer of [1, 2, 3]) {
          const act = prepare(() => order.push(`after ${timer}`));
          setTimeout(() => (order.push(timer), act()), 5);
        }
        await wait(20);
        orders.push(order.join());
      }
      await play(pause);
      await warningsOf(() => explore((network) => play((time) => network.run(time))));
      expect(orders).toEqual(Array(2).fill('1,after 1,2,after 2,3,after 3'));
    });
  }
});

describe('chance', () => {
  const { random } = Math;
  const crypto = node?.('node:crypto');
  const { randomBytes, randomInt, randomFillSync, randomFill } = crypto ?? {};
  const web = globalThis.crypto ?? crypto.webcrypto;
  const getRandomValues = web.getRandomValues.bind(web);
  const promised = (call, ...args) =>
    new Promise((resolve) => call(...args, (_, it) => resolve(it)));
  const DRAWS = {
    'a copy of Math.random': () => random(),
    getRandomValues: () => getRandomValues(new Uint32Array(2)).join(),
    randomUUID: () => (web.randomUUID ? web : crypto).randomUUID(),
    ...(node && {
      randomBytes: async () =>
        [randomBytes(8), await promised(randomBytes, 8)].map((it) => it.toString('hex')).join(),
      randomInt: async () => `${randomInt(5, 1e12)} ${await promised(randomInt, 1e12)}`,
      randomFill: async () =>
        `${randomFillSync(new Uint8Array(9), 1, 7)} ${await promised(randomFill, new Uint8Array(8))}`,
    }),
  };
  for (const [name, draw] of Object.entries(DRAWS)) {
    it(`is the same in each run, and only there: ${name}`, async () => {
      const runs = [];
      const scenario = async (network) => {
        runs.push([await draw(), await draw()]);
        serve(URL);
        connect();
        await network.run(1);
      };
      for (let search = 0; search < 2; search++) await explore(scenario, { faults: 1 });
      const after = [await draw(), await draw()];
      expect([new Set(runs.map(String)).size, new Set([...runs[0], ...after]).size]).toEqual([
        1, 4,
      ]);
    });
  }

  it('gives well-formed ids, and fills only what is asked', () =>
    warningsOf(() =>
      explore(() => {
        expect(DRAWS.randomUUID()).toMatch(
          /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
        );
        const bytes = new Uint8Array(40);
        getRandomValues(bytes.subarray(4, 36));
        expect([...bytes.subarray(0, 4), ...bytes.subarray(36)].join('')).toBe('00000000');
        expect(new Set(bytes).size).toBeGreaterThan(20);
      }),
    ));
});

describe('what a run leaves', () => {
  const targets = [globalThis.window, globalThis.document].filter(Boolean);

  it('is gone in the next: its listeners, and what it has stored', async () => {
    const [heard, stored] = [[], []];
    const { runs } = await explore(
      async (network) => {
        let count = 0;
        const run = heard.length;
        const listener = () => (run === heard.length ? count++ : heard.push('stale'));
        for (const target of targets) target.addEventListener('news', listener);
        for (const target of targets) target.dispatchEvent(new Event('news'));
        if (node) process.on('news', listener).emit('news');
        heard.push(count);
        if (targets.length > 0) {
          stored.push(
            `${sessionStorage.getItem('left')} ${/left=/.test(document.cookie)} ${window.ononline ?? null}`,
          );
          sessionStorage.setItem('left', '1');
          document.cookie = 'left=1; Max-Age=5';
          if ('ononline' in window) window.ononline = listener;
        }
        serve(URL);
        connect();
        await network.run(1);
      },
      { faults: 1 },
    );
    if (targets.length > 0) {
      sessionStorage.removeItem('left');
      document.cookie = 'left=1; Max-Age=0';
    }
    expect(heard).toEqual(Array(runs).fill(targets.length + (node ? 1 : 0)));
    expect(stored.filter((it) => it !== 'null false null')).toEqual([]);
  });
});

describe('a schedule whose places have moved', () => {
  /** Its second socket comes after `pause`, and the buggy one does not outlive that socket's drop. */
  const scenario = (pause, isSound) => async (network) => {
    serve(URL);
    connect().onclose = () =>
      setTimeout(() => (connect().onclose = () => isSound && connect()), pause);
    await network.run(5000);
    await network.heal(5000);
    expect(openCount()).toBe(1);
  };
  const schedule = 'drop:c1@0ms#1,drop:c2@3347ms#1';

  it('has its faults tried at the other points of the same connections', async () => {
    const error = await rejectionOf(explore(scenario(2000), { schedule }));
    expect(error.schedule).toBe('drop:c1@0ms#1,drop:c2@2000ms#1');
    expect(error.message).toContain(`The places of '${schedule}' have moved`);
  });

  it('no longer fits, if that finds nothing', async () => {
    const error = await rejectionOf(explore(scenario(2000, true), { schedule }));
    expect([error.schedule, /no longer fits/.test(error.message)]).toEqual([schedule, true]);
  });
});

describe('a browser gives up, as Chromium does,', () => {
  async function timed(schedule, act) {
    const seen = [];
    const scenario = async (network) => {
      const elapsed = startStopwatch();
      serve(URL);
      const socket = new WebSocket(URL);
      socket.onerror = socket.onclose = ({ type, code, wasClean }) =>
        seen.push(`${elapsed()} ${type} ${code} ${wasClean}`);
      await network.run(10);
      act?.(socket);
      await network.heal(3_000_000);
    };
    await explore(scenario, { schedule });
    return seen;
  }

  it('a close after 60 s', async () => {
    expect(await timed('silence:c1@10ms#1', (it) => it.close())).toEqual([
      '60010 close 1006 false',
    ]);
  });

  it('a handshake after 240 s', async () => {
    const expected = ['240000 error undefined undefined', '240000 close 1006 false'];
    expect(await timed('silence:c1@0ms#1')).toEqual(expected);
  });
});
