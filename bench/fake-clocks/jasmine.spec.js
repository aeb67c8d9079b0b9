import FakeTimers from '@sinonjs/fake-timers';
import { advanceTime, advanceTimeAsync } from 'ws-double';
import { timeCalls } from './hour.js';

it("times an hour on Jasmine's clock", () => {
  const clock = jasmine.clock();
  function own(milliseconds) {
    clock.autoTick();
    // One more millisecond lets the hour's last heartbeat be answered.
    return new Promise((resolve) => setTimeout(resolve, milliseconds + 1));
  }
  const timing = timeCalls(
    'Jasmine',
    { start: () => clock.install(), stop: () => clock.uninstall() },
    { advanceTime, advanceTimeAsync, own },
  );
  return expectAsync(timing).toBeResolved();
}, 60_000);

it("times an hour on sinon's clock", () => {
  let clock;
  const timing = timeCalls(
    'sinon',
    {
      start: () => (clock = FakeTimers.install({ toNotFake: ['nextTick'] })),
      stop: () => clock.uninstall(),
    },
    { advanceTime, advanceTimeAsync, own: (milliseconds) => clock.tickAsync(milliseconds) },
  );
  return expectAsync(timing).toBeResolved();
}, 60_000);
