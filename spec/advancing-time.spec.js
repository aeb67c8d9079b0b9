import {
  advanceTime,
  advanceTimeAsync,
  connections,
  flushServers,
  install,
  serve,
  uninstall,
} from 'ws-double';
import { explore } from 'ws-double/explore';
import { LoginClient, replyTo, RETRY_MS, serveLogin } from './support/login-client.js';
import { clocks, rejectionOf, thrownBy, useFake } from './support/runner.js';

const { legacy, ...movableClocks } = clocks;
const HOUR_MS = 3_600_000;

for (const [clockName, clock] of Object.entries(movableClocks)) {
  describe(`on the ${clockName} clock`, () => {
    useFake();
    beforeEach(() => void clock.start());
    afterEach(() => void clock.stop());

    for (const [name, advance] of Object.entries({ advanceTime, advanceTimeAsync })) {
      const errorOf = (milliseconds) => rejectionOf((async () => advance(milliseconds))());

      describe(`${name}()`, () => {
        it('lets a server answer before a later time-out', async () => {
          serveLogin();
          const client = new LoginClient();
          await advance(20_000);
          expect(client.status).toBe('online');
        });

        it('runs the time-out if the server does not answer', async () => {
          serve('/login');
          const client = new LoginClient();
          await advance(20_000);
          expect(client.status).toBe('timed out');
        });

        it('serves a socket that the very last timer opens', async () => {
          serveLogin();
          const client = new LoginClient();
          await advance(0);
          client.socket.drop();
          await advance(RETRY_MS - 1);
          expect(client.status).toBe('offline');
          await advance(1);
          expect(client.status).toBe('online');
        });

        it('answers each heartbeat of an hour', async () => {
          serveLogin();
          const client = new LoginClient();
          await advance(HOUR_MS);
          expect(client.pongs).toBe(144);
        });

        it('runs each timer at its own time, and ends at the time asked for', async () => {
          const start = Date.now();
          const times = [];
          for (const delay of [700, 0, 30, 30, 1001]) {
            setTimeout(() => times.push(Date.now() - start), delay);
          }
          await advance(1000);
          expect(times).toEqual([0, 30, 30, 700]);
          expect(Date.now() - start).toBe(1000);
        });

        it('throws what a timer throws', async () => {
          const error = new Error('from a timer');
          setTimeout(() => {
            throw error;
          }, 10);
          expect(await errorOf(20)).toBe(error);
        });

        it('throws what a hook throws', async () => {
          const error = new Error('from a hook');
          serve('/login', {
            message() {
              throw error;
            },
          });
          new LoginClient();
          expect(await errorOf(20)).toBe(error);
        });

        for (const duration of [undefined, -1, NaN, Infinity, '100']) {
          it(`refuses the duration ${duration}, and runs nothing`, async () => {
            serveLogin();
            const client = new LoginClient();
            const refused = errorOf(duration);
            expect(client.status).toBe('connecting');
            expect((await refused).message).toContain(
              `${name}(): the duration must be a number of milliseconds, 0 or more`,
            );
          });
        }
      });
    }

    describe('the causes of a failure', () => {
      const HINT = /ran a timer (of|that was) 10000 ms.* Move the clock with advanceTime\(\)/;

      async function causes() {
        const error = await rejectionOf(connections('/never').next({ timeout: 0 }));
        return error.message;
      }

      it('name a timer that a synchronous call ran past a waiting step', async () => {
        serveLogin();
        const client = new LoginClient();
        clock.advance(20_000);
        expect(client.status).toBe('timed out');
        expect(await causes()).toMatch(HINT);
      });

      it('name it too if the step came up during that call', async () => {
        serveLogin();
        setTimeout(() => new LoginClient(), 500);
        clock.advance(20_000);
        expect(await causes()).toMatch(HINT);
      });

      it('name no timer if the servers were flushed first', async () => {
        serve('/login');
        const client = new LoginClient();
        flushServers();
        clock.advance(20_000);
        expect(client.status).toBe('timed out');
        expect(await causes()).not.toContain('The fake clock');
      });

      it('name no timer if the call ran none', async () => {
        serveLogin();
        new LoginClient();
        clock.advance(9999);
        expect(await causes()).not.toContain('The fake clock');
      });

      it('name no timer after advanceTime()', async () => {
        serveLogin();
        new LoginClient();
        advanceTime(60_000);
        expect(await causes()).not.toContain('The fake clock');
      });
    });

    it('advanceTimeAsync() goes on with a hook that awaits a timer', async () => {
      serve('/login', {
        async message(data, connection) {
          await new Promise((resolve) => setTimeout(resolve, 9999));
          connection.emitMessage(replyTo(data));
        },
      });
      const client = new LoginClient();
      await advanceTimeAsync(9998);
      expect(client.status).toBe('connecting');
      await advanceTimeAsync(5000);
      expect(client.status).toBe('online');
    });

    it('advanceTimeAsync() leaves the clock alone once its installation has ended', async () => {
      const start = Date.now();
      const rejection = rejectionOf(advanceTimeAsync(1000));
      uninstall();
      install();
      expect((await rejection).message).toContain('uninstall() or reset() was called first');
      expect(Date.now()).toBe(start);
    });
  });
}

describe('advanceTime() is refused', () => {
  it('before install()', () => {
    expect(thrownBy(() => advanceTime(1)).message).toContain('the fake is not installed');
  });

  it('inside explore()', async () => {
    let error;
    await explore(async (network) => {
      serveLogin();
      new LoginClient();
      error = thrownBy(() => advanceTime(1));
      await network.run(1);
    });
    expect(error.message).toContain('await network.run(milliseconds)');
  });

  describe('after install()', () => {
    useFake();

    it('with no fake clock, as is advanceTimeAsync()', async () => {
      expect(thrownBy(() => advanceTime(1)).message).toContain('there is no fake clock');
      expect((await rejectionOf(advanceTimeAsync(1))).message).toContain('jest.useFakeTimers()');
    });

    it('once the fake clock has been removed', () => {
      const [clock] = Object.values(movableClocks);
      clock.start();
      advanceTime(1);
      clock.stop();
      expect(thrownBy(() => advanceTime(1)).message).toContain('there is no fake clock');
    });

    if (legacy) {
      it("on Jest's legacy timers", () => {
        legacy.start();
        const error = thrownBy(() => advanceTime(1));
        legacy.stop();
        expect(error.message).toContain('without legacyFakeTimers');
      });
    }
  });
});
