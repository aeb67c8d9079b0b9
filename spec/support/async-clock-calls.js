// What the async calls of one fake clock must do. `clock` gives them the names that Jest has for them.
import { connections, install, reset, serve, uninstall } from 'ws-double';
import { LoginClient, RETRY_MS, serveLogin } from './login-client.js';
import { LOGINS, raceLogin } from './login-servers.js';
import { rejectionOf } from './runner.js';

export function describeAsyncCalls(clock) {
  const ORDERS = {
    before: [() => clock.useFakeTimers(), (options) => install(options)],
    after: [(options) => install(options), () => clock.useFakeTimers()],
  };
  const advance = (milliseconds) => clock.advanceTimersByTimeAsync(milliseconds);

  for (const [order, steps] of Object.entries(ORDERS)) {
    describe(`with the clock faked ${order} install(),`, () => {
      function start(options) {
        for (const step of steps) step(options);
      }
      afterEach(() => {
        clock.useRealTimers();
        uninstall();
      });

      for (const [kind, logIn] of Object.entries(LOGINS)) {
        it(`${kind} answers before a time-out`, async () => {
          start({ node: true });
          expect(await raceLogin(logIn, advance)).toBe('answered');
        });
      }

      it('a reply comes in time over a link that is fast enough', async () => {
        start({ latency: 240 });
        expect(await raceLogin(LOGINS['async hooks'], advance)).toBe('answered');
      });

      it('a reply comes late over a link that is too slow', async () => {
        start({ latency: 260 });
        expect(await raceLogin(LOGINS['async hooks'], advance)).toBe('timed out');
      });

      it('a server that never answers lets the time-out run', async () => {
        start();
        serve('/login');
        const client = new LoginClient();
        await advance(20_000);
        expect(client.status).toBe('timed out');
      });

      it('the first socket may be opened while the clock moves', async () => {
        start();
        serveLogin();
        let client;
        setTimeout(() => (client = new LoginClient()), 500);
        await advance(60_000);
        expect(client.pongs).toBe(2);
      });

      it('runAllTimersAsync() lets the server answer first', async () => {
        start();
        expect(await raceLogin(LOGINS['serve()'], () => clock.runAllTimersAsync())).toBe(
          'answered',
        );
      });

      it('runOnlyPendingTimersAsync() lets the server answer first', async () => {
        start();
        const move = () => clock.runOnlyPendingTimersAsync();
        expect(await raceLogin(LOGINS.GraphQL, move)).toBe('answered');
      });

      it('advanceTimersToNextTimerAsync() lets the server answer before and after its timer', async () => {
        start();
        serveLogin();
        const client = new LoginClient();
        await clock.advanceTimersToNextTimerAsync();
        expect(client.pongs).toBe(1);
      });

      it('a second clock waits too, and so does one that outlives a reset()', async () => {
        start();
        clock.useRealTimers();
        clock.useFakeTimers();
        reset();
        serveLogin();
        const client = new LoginClient();
        await advance(20_000);
        connections().first().drop();
        await advance(RETRY_MS + 20_000);
        expect(client.logins).toBe(2);
      });

      it('the count of timers has none of ours', async () => {
        start();
        serveLogin();
        new LoginClient();
        expect(clock.getTimerCount()).toBe(1);
        let countDuringMove;
        setTimeout(() => (countDuringMove = clock.getTimerCount()), 10);
        await advance(20);
        expect(countDuringMove).toBe(1);
      });

      it('a synchronous call runs no step', () => {
        start();
        serveLogin();
        const client = new LoginClient();
        clock.advanceTimersByTime(20_000);
        expect(client.status).toBe('timed out');
      });

      it('the clock moves on after a timer has thrown, and the call then rejects', async () => {
        start();
        const begin = Date.now();
        const error = new Error('from a timer');
        setTimeout(() => {
          throw error;
        }, 10);
        expect(await rejectionOf(advance(50))).toBe(error);
        expect(Date.now() - begin).toBe(50);
      });
    });
  }
}
