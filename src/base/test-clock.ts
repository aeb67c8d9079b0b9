import { afterDelay, type Cancel } from './real-clock.js';

/** Timers fire at once when given more than this. */
export const MAX_DELAY = 2 ** 31 - 1;

/** On the clock that the test has now, faked or not. */
export function afterDelayOnTestClock(milliseconds: number, callback: () => void): Cancel {
  const clear = clearTimeout;
  const timer = setTimeout(callback, Math.min(milliseconds, MAX_DELAY));
  return () => clear(timer);
}

/** For a limit that is on the real clock in production, and that a test may expect on its fake one. */
export function afterDelayOnEitherClock(milliseconds: number, callback: () => void): Cancel {
  const fire = (): void => {
    cancel();
    callback();
  };
  const cancels = [afterDelayOnTestClock(milliseconds, fire), afterDelay(milliseconds, fire)];
  function cancel(): void {
    for (const each of cancels) each();
  }
  return cancel;
}
