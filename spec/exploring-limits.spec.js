import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { rejectionOf } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { startStopwatch } from './support/stopwatch.js';
import { warningsOf } from './support/verdicts.js';

const LONG = 60_000;

/** A client that reconnects, and says something each second. `judge` gets the codes of its closes. */
const chatting =
  (seconds, judge, pass = 'run') =>
  async (network) => {
    const elapsed = startStopwatch();
    serve(URL, { message: (data, connection) => connection.emitMessage(data) });
    const closes = [];
    let socket;
    (function open() {
      socket = connect();
      socket.onclose = ({ code }) => (closes.push([elapsed(), code]), setTimeout(open, 100));
    })();
    const timer = setInterval(() => socket.readyState === 1 && socket.send('a'), 1000);
    await network[pass](seconds * 1000);
    clearInterval(timer);
    await network.heal(1000);
    judge(closes);
  };

describe('under a limit', () => {
  it(
    'maxTime ends the search, which says what it has covered',
    async () => {
      const options = { kinds: 'all', faults: 3, maxTime: 100 };
      const [result, warning] = await warningsOf(() =>
        explore(
          chatting(100, () => {}),
          options,
        ),
      );
      expect(result.complete).toBe(false);
      expect(warning).toMatch(
        /stopped at maxTime, after [\d,]+ runs?\. .*schedules with 1 passed.*Left out: .*Raise maxTime/,
      );
    },
    LONG,
  );

  it('a count that is not known is given as at least', async () => {
    const scenario = chatting(5, () => {}, 'runUpTo');
    const [, warning] = await warningsOf(() => explore(scenario, { faults: 1, maxRuns: 100 }));
    expect(warning).toMatch(/Left out: at least the other/);
  });

  it(
    'the order does not depend on the machine, or on which limit it is',
    async () => {
      const orders = [[], []];
      await warningsOf(() =>
        explore(
          chatting(30, (it) => orders[0].push(`${it}`)),
          { kinds: 'all', maxRuns: 60, maxTime: 50_000 },
        ),
      );
      const slowly = (closes) => orders[1].push(`${closes}`) && Array.from({ length: 1e5 }, String);
      await warningsOf(() =>
        explore(chatting(30, slowly), { kinds: 'all', maxRuns: 60, maxTime: 50_000 }),
      );
      expect(orders[1]).toEqual(orders[0]);
    },
    LONG,
  );

  it(
    'a second fault soon strikes the recovery from a first',
    async () => {
      const judge = ([first, second]) => expect(second?.[0] - first?.[0]).not.toBe(100);
      const options = { kinds: ['drop', 'close'], maxRuns: 150 };
      const { schedule } = await rejectionOf(explore(chatting(20, judge), options));
      expect(schedule).toMatch(/^\w+:c1@.*,\w+:c2@/);
    },
    LONG,
  );

  it(
    'a failure is shrunk to the fewest faults',
    async () => {
      // Two closes fail anywhere, and one fails only late.
      const judge = (closes) => expect(closes.length < 2 && closes[0]?.[0] !== 17_000).toBe(true);
      const options = { kinds: ['drop'], maxTime: 5000, faults: 3 };
      expect((await rejectionOf(explore(chatting(20, judge), options))).schedule).toMatch(
        /^drop:c1@17000ms#t?\d$/,
      );
    },
    LONG,
  );

  it(
    'a search that fits makes the same runs as with none',
    async () => {
      const runs = [[], []];
      const options = { kinds: ['drop', 'delay'] };
      await explore(
        chatting(3, (it) => runs[0].push(`${it}`)),
        options,
      );
      const { complete } = await explore(
        chatting(3, (it) => runs[1].push(`${it}`)),
        { ...options, maxRuns: runs[0].length, maxTime: 50_000 },
      );
      expect([complete, runs[1].sort()]).toEqual([true, runs[0].sort()]);
    },
    LONG,
  );
});
