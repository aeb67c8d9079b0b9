// The virtual clock beside the real one, and the loops that must not be taken for endless.
/* global vi */
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { CLOCK_CASES } from './support/clock-cases.js';
import { pause, rejectionOf } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { warningsOf } from './support/verdicts.js';

const LONG = 60_000;
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Runs a scenario once, beside a socket. Resolves with its result. */
async function inRun(scenario) {
  let result;
  const withSocket = async (network) => {
    serve(URL);
    connect();
    result = await scenario(network);
  };
  await warningsOf(() => explore(withSocket, { faults: 0 }));
  return result;
}

describe('the virtual clock does as the real one', () => {
  for (const [name, program] of Object.entries(CLOCK_CASES)) {
    it(
      name,
      async () => {
        const real = await program();
        expect(await inRun(program)).toBe(real);
      },
      LONG,
    );
  }
});

describe('a run', () => {
  it('lets no time pass for a short chain of timers with no delay', async () => {
    const passedMs = await inRun(async () => {
      const start = Date.now();
      for (let count = 0; count < 100; count++) await sleep(0);
      return Date.now() - start;
    });
    expect(passedMs).toBe(0);
  });

  it(
    'lets a scenario poll with sleep(0) for half a minute',
    async () => {
      const result = await inRun(async () => {
        let isReady = false;
        setTimeout(() => (isReady = true), 30_000);
        while (!isReady) await sleep(0);
        return 'ready';
      });
      expect(result).toBe('ready');
    },
    LONG,
  );

  it(
    'carries a burst of 10,000 messages and their replies',
    async () => {
      const replies = await inRun(async (network) => {
        serve(URL, { message: (data, connection) => connection.emitMessage(data) });
        const socket = new WebSocket(URL);
        let count = 0;
        socket.onmessage = () => count++;
        socket.onopen = () => {
          for (let sent = 0; sent < 10_000; sent++) socket.send('a');
        };
        await network.run(1);
        return count;
      });
      expect(replies).toBe(10_000);
    },
    LONG,
  );
});

if (typeof vi !== 'undefined') {
  describe('under Vitest', () => {
    it(
      'a scenario may await a slow vi.waitFor()',
      async () => {
        let isReady = false;
        void pause(600).then(() => (isReady = true));
        await inRun(() => vi.waitFor(() => expect(isReady).toBe(true), { timeout: LONG }));
      },
      LONG,
    );

    it(
      'a vi.waitFor() that never passes gives its own error',
      async () => {
        const never = () => vi.waitFor(() => expect('offline').toBe('online'), { timeout: 400 });
        expect((await rejectionOf(inRun(never))).message).toContain("to be 'online'");
      },
      LONG,
    );

    it('a failed expect.soft() gives a schedule', async (context) => {
      for (const each of [expect, context.expect]) {
        const error = await rejectionOf(
          explore(async (network) => {
            serve(URL);
            const socket = connect();
            await network.run(1);
            each.soft(socket.readyState).toBe(1);
          }),
        );
        expect(error.schedule).toBe('refuse:c1@0ms#1');
      }
    });

    it('skip() reaches the runner as it was thrown', async () => {
      const signal = Object.assign(new Error('skipped'), { code: 'VITEST_PENDING' });
      expect(await rejectionOf(inRun(() => Promise.reject(signal)))).toBe(signal);
    });
  });
}

if (typeof pending === 'function' && typeof expectAsync === 'function') {
  describe('under Jasmine', () => {
    it('what pending() throws reaches the runner unchanged', async () => {
      let thrown;
      const scenario = () => {
        try {
          pending('not today');
        } catch (signal) {
          thrown = signal;
          throw signal;
        }
      };
      expect(await rejectionOf(inRun(scenario))).toBe(thrown);
    });

    // `autoTick()` came with Jasmine 5.7.
    if (jasmine.clock().autoTick) {
      it(
        'a search passes beside autoTick(), which goes on ticking afterwards',
        async () => {
          jasmine.clock().install().autoTick();
          try {
            const scenario = async (network) => {
              serve(URL);
              connect();
              await network.run(1000);
            };
            const [{ complete }] = await warningsOf(() => explore(scenario, { faults: 1 }));
            expect(complete).toBe(true);
            await sleep(3_600_000);
          } finally {
            jasmine.clock().uninstall();
          }
        },
        LONG,
      );
    }
  });
}
