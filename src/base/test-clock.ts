import { afterDelay, type Cancel } from './real-clock.js';

/** The longest delay that a timer takes, in milliseconds. A longer one makes it fire at once. */
export const MAX_DELAY = 2 ** 31 - 1;

/** Calls back after a delay on the clock that the test has now, whether fake or real. */
export function afterDelayOnTestClock(milliseconds: number, callback: () => void): Cancel {
  // The timer must be cleared on its own clock, even if the test has changed clocks by then.
  const clear = clearTimeout;
  const timer = setTimeout(callback, Math.min(milliseconds, MAX_DELAY));
  return () => clearOnItsClock(clear, timer);
}

/** Clears a timer with the function of the clock that it was set on, which the test may have removed since. */
export function clearOnItsClock<Timer>(clear: (timer: Timer) => unknown, timer: Timer): void {
  try {
    clear(timer);
  } catch {
    // Jasmine's clock throws once it has been uninstalled, and its timers have gone with it.
  }
}

/**
 * Calls back once, when the delay has passed on the test's clock or on the real one. This suits a
 * limit that runs in real time in production, and that a test may expect to reach on its fake clock.
 */
export function afterDelayOnEitherClock(milliseconds: number, callback: () => void): Cancel {
  const cancelOnTestClock = afterDelayOnTestClock(milliseconds, fire);
  const cancelOnRealClock = afterDelay(milliseconds, fire);
  function fire(): void {
    cancel();
    callback();
  }
  function cancel(): void {
    cancelOnTestClock();
    cancelOnRealClock();
  }
  return cancel;
}
