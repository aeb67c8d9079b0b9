// What lets one body of specs run under Jasmine, Jest and Vitest.
/* global vi */
import { install, uninstall } from 'ws-double';

const isJasmine = typeof expectAsync === 'function';
const realSetTimeout = setTimeout;

/** `expect` for the matchers that wait. */
export const expectLater = (subject) => (isJasmine ? expectAsync(subject) : expect(subject));

/** An `expect` that throws when it fails, as Jasmine's does not. */
export const insist = (subject) => (isJasmine ? throwUnless(subject) : expect(subject));
export const insistLater = (subject) => (isJasmine ? throwUnlessAsync(subject) : expect(subject));

/** The runner's `objectContaining`, `any` and so on. */
export const asymmetric = isJasmine ? jasmine : expect;

function mockClock(runner, options) {
  return {
    start: () => runner.useFakeTimers(options),
    advance: (milliseconds) => runner.advanceTimersByTime(milliseconds),
    count: () => runner.getTimerCount(),
    stop: () => runner.useRealTimers(),
  };
}

function findClocks() {
  if (typeof vi !== 'undefined') return { Vitest: mockClock(vi) };
  if (!isJasmine) {
    return { modern: mockClock(jest), legacy: mockClock(jest, { legacyFakeTimers: true }) };
  }
  const clock = jasmine.clock();
  const start = () => clock.install().mockDate();
  return { Jasmine: { start, advance: (ms) => clock.tick(ms), stop: () => clock.uninstall() } };
}

/** The fake clocks that this runner has, by name. */
export const clocks = findClocks();

/** Long enough, on the real clock, for a few scripted steps to run. */
export const pause = (milliseconds = 20) =>
  new Promise((resolve) => realSetTimeout(resolve, milliseconds));

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 2000) throw new Error(`Never came true: ${condition}`);
    await pause(1);
  }
}

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error(`It did not throw: ${action}`);
}

export const rejectionOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It did not reject.')),
    (error) => error,
  );

export function useFake(options) {
  beforeEach(() => install(options));
  afterEach(() => uninstall());
}
