// The async calls of Jest's and Vitest's clocks. spec/node has those of sinon and Jasmine.
import { install, uninstall } from 'ws-double';
import { describeAsyncCalls } from '../support/async-clock-calls.js';
import { LOGINS, raceLogin } from '../support/login-servers.js';

const runner = globalThis.vi ?? jest;

describeAsyncCalls(runner);

describe('after install()', () => {
  beforeEach(() => install());
  afterEach(() => {
    runner.restoreAllMocks();
    runner.useRealTimers();
    uninstall();
  });

  it('a spy on the fake setTimeout changes nothing', async () => {
    runner.useFakeTimers();
    const spy = runner.spyOn(globalThis, 'setTimeout');
    expect(await raceLogin(LOGINS['serve()'], runner.advanceTimersByTimeAsync)).toBe('answered');
    expect(spy).toHaveBeenCalledTimes(1);
  });

  it('the global setTimeout stays an ordinary member', () => {
    const before = Object.getOwnPropertyDescriptor(globalThis, 'setTimeout');
    runner.useFakeTimers();
    const faked = Object.getOwnPropertyDescriptor(globalThis, 'setTimeout');
    runner.useRealTimers();
    expect(faked).toEqual({ ...before, value: expect.any(Function) });
    expect(faked.value).not.toBe(before.value);
    expect(Object.getOwnPropertyDescriptor(globalThis, 'setTimeout')).toEqual(before);
  });
});
