// sinon's clock and Jasmine's. spec/clients has those of Jest and Vitest.
import FakeTimers from '@sinonjs/fake-timers';
import fc from 'fast-check';
import { advanceTime, advanceTimeAsync, connections, install, serve, uninstall } from 'ws-double';
import { describeAsyncCalls } from '../support/async-clock-calls.js';
import { LoginClient, serveLogin } from '../support/login-client.js';
import { LOGINS, raceLogin } from '../support/login-servers.js';
import { runModule } from '../support/node-script.js';
import { rejectionOf, thrownBy, useFake } from '../support/runner.js';

/** Node's own modules need the real `nextTick` when they share a global with the clock. */
const installClock = (options) => FakeTimers.install({ toNotFake: ['nextTick'], ...options });
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

describe("sinon's clock", () => {
  let clock;

  describeAsyncCalls({
    useFakeTimers: () => (clock = installClock()),
    useRealTimers: () => clock.uninstall(),
    advanceTimersByTime: (milliseconds) => clock.tick(milliseconds),
    advanceTimersByTimeAsync: (milliseconds) => clock.tickAsync(milliseconds),
    advanceTimersToNextTimerAsync: () => clock.nextAsync(),
    runAllTimersAsync: () => clock.runAllAsync(),
    runOnlyPendingTimersAsync: () => clock.runToLastAsync(),
    getTimerCount: () => clock.countTimers(),
  });

  describe('once installed', () => {
    useFake();
    beforeEach(() => (clock = installClock({ loopLimit: 50 })));
    afterEach(() => clock.uninstall());

    for (const advance of [advanceTime, advanceTimeAsync]) {
      it(`is moved by ${advance.name}()`, async () => {
        expect(await raceLogin(LOGINS['serve()'], advance)).toBe('answered');
      });
    }

    it('takes a duration as text', async () => {
      serveLogin();
      const client = new LoginClient();
      expect(await clock.tickAsync('01:00')).toBe(60_000);
      expect(client.pongs).toBe(2);
    });

    it('refuses a negative duration in its own words', async () => {
      await expectAsync(clock.tickAsync(-1)).toBeRejectedWithError(/Negative ticks/);
    });

    it('gives up running all timers at its limit', async () => {
      setInterval(() => {}, 10);
      await expectAsync(clock.runAllAsync()).toBeRejectedWithError(/after running 50 timers/);
    });

    it('waits for the servers when it moves by itself', async () => {
      clock.setTickMode({ mode: 'nextAsync' });
      expect(await raceLogin(LOGINS.SignalR, sleep)).toBe('answered');
    });

    it("runs the test's own next() at once, even when it moves by itself", () => {
      clock.setTickMode({ mode: 'nextAsync' });
      serveLogin();
      const client = new LoginClient();
      clock.next();
      expect(client.status).toBe('timed out');
    });

    it('moves on if a server and the application answer each other for ever', async () => {
      serve('/echo', { message: (data, connection) => connection.emitMessage(data) });
      const socket = new WebSocket('wss://example.test/echo');
      socket.onopen = socket.onmessage = () => socket.send('again');
      expect(await clock.tickAsync(1000)).toBe(1000);
      const { message } = await rejectionOf(connections('/never').next({ timeout: 0 }));
      expect(message).toContain('The fake clock stopped waiting for the servers');
    });
  });

  it('runs random timers at the same times as it does without the fake', async () => {
    const timer = fc.record({
      kind: fc.constantFrom('timeout', 'interval', 'sleep', 'system time'),
      delay: fc.constantFrom(0, 1, 5, 20),
      innerDelay: fc.constantFrom(0, 3),
    });
    const call = fc.tuple(
      fc.constantFrom('tickAsync', 'tickAsync', 'nextAsync', 'runToLastAsync'),
      fc.constantFrom(0, 0.5, 1, 7, 20),
    );

    async function logOf(timers, calls) {
      const log = [];
      clock = installClock();
      timers.forEach(({ kind, delay, innerDelay }, index) => {
        const note = () => log.push(`${index} at ${Date.now()}`);
        const noteTwice = () => note() && setTimeout(note, innerDelay);
        if (kind === 'timeout') setTimeout(noteTwice, delay);
        if (kind === 'interval') setInterval(noteTwice, delay + 1);
        if (kind === 'sleep') sleep(delay).then(noteTwice);
        if (kind === 'system time') setTimeout(() => clock.setSystemTime(clock.now + 100), delay);
      });
      for (const [name, duration] of calls) log.push(await clock[name](duration));
      clock.uninstall();
      return log;
    }

    const programs = [fc.array(timer, { maxLength: 5 }), fc.array(call, { maxLength: 4 })];
    const property = fc.asyncProperty(...programs, async (timers, calls) => {
      const expected = await logOf(timers, calls);
      install();
      const actual = await logOf(timers, calls).finally(uninstall);
      throwUnless(actual).toEqual(expected);
    });
    await expectAsync(fc.assert(property, { seed: 1, numRuns: 200 })).toBeResolved();
  });

  describe('has nothing of ours left on it', () => {
    const membersOf = (object) => Object.getOwnPropertyDescriptors(object);
    const PATCHED = ['tickAsync', 'nextAsync', 'runAllAsync', 'runToLastAsync', 'next'];

    for (const isClockRemovedFirst of [true, false]) {
      it(`if it is removed ${isClockRemovedFirst ? 'before' : 'after'} uninstall()`, async () => {
        const dateBefore = membersOf(Date);
        clock = installClock();
        const before = membersOf(clock);
        install();
        await clock.tickAsync(5);
        expect(clock.tickAsync).not.toBe(before.tickAsync.value);
        if (isClockRemovedFirst) clock.uninstall();
        uninstall();
        if (!isClockRemovedFirst) clock.uninstall();

        for (const name of PATCHED) expect(clock[name]).toBe(before[name].value);
        expect(membersOf(clock).now).toEqual({ ...before.now, value: 5 });
        expect(membersOf(Date)).toEqual(dateBefore);
      });
    }

    it('if it leaves setTimeout real', async () => {
      const before = membersOf(globalThis).setTimeout;
      install();
      FakeTimers.install({ toFake: ['Date'] }).uninstall();
      uninstall();
      expect(membersOf(globalThis).setTimeout).toEqual(before);
    });
  });

  it('leaves no unhandled rejection if a test ends without awaiting advanceTimeAsync()', () => {
    const code = `
      import FakeTimers from '@sinonjs/fake-timers';
      import { advanceTimeAsync, install, uninstall } from 'ws-double';
      let unhandled = 0;
      process.on('unhandledRejection', () => unhandled++).on('exit', () => console.log(unhandled));
      install();
      const clock = FakeTimers.install();
      advanceTimeAsync(1000);
      clock.uninstall();
      uninstall();`;
    expect(runModule(code)).toBe('0');
  });

  it('still refuses to be installed twice', () => {
    install();
    clock = installClock();
    const error = thrownBy(installClock);
    clock.uninstall();
    uninstall();
    expect(error.message).toContain('twice');
  });
});

describe("Jasmine's clock", () => {
  const clock = jasmine.clock();
  beforeEach(() => clock.install());
  afterEach(() => clock.uninstall());
  useFake({ node: true });

  for (const [kind, logIn] of Object.entries(LOGINS)) {
    it(`lets ${kind} answer first under advanceTimeAsync()`, async () => {
      expect(await raceLogin(logIn, advanceTimeAsync)).toBe('answered');
    });

    it(`lets ${kind} answer first under autoTick()`, async () => {
      clock.autoTick();
      expect(await raceLogin(logIn, sleep)).toBe('answered');
    });
  }

  it('is stopped if a timer of 0 ms sets itself for ever', () => {
    const again = () => setTimeout(again, 0);
    again();
    expect(() => advanceTime(1)).toThrowError(/100000 timers that took no time/);
  });

  it('may be removed before uninstall(), with a message in flight', () => {
    uninstall();
    install({ latency: 50 });
    serveLogin();
    new LoginClient();
    advanceTime(120);
    clock.uninstall();
    expect(uninstall).not.toThrow();
    install();
  });

  it('has no timer or patch of ours after uninstall()', () => {
    const sort = spyOn(Array.prototype, 'sort').and.callThrough();
    clearTimeout(setTimeout(() => {}, 1));
    const dueTimes = sort.calls.mostRecent().object;
    serve('*');
    new WebSocket('wss://example.test/');
    expect(Reflect.ownKeys(dueTimes)).toEqual(['0', 'length', 'shift']);
    uninstall();
    expect(Reflect.ownKeys(dueTimes)).toEqual(['length']);
    install();
  });
});
