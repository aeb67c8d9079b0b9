import type { FakeClock } from './fake-clock.js';

/**
 * Moves a clock, and yields before the first timer and after each one. The caller lets other work run
 * there, whether at once or by awaiting it. Each yield gives the time that is left, in milliseconds.
 *
 * `onTimerError` takes what a timer throws. If it returns, the clock moves on.
 */
export function* timerByTimer(
  clock: FakeClock,
  milliseconds: number,
  onTimerError: (error: unknown) => void,
): Generator<number> {
  // Counted down, since a timer may set the system time.
  let leftMs = milliseconds;
  const endMove = clock.beginMove?.();
  try {
    yield leftMs;
    for (let waitMs = clock.msToNextTimer(); waitMs <= leftMs; waitMs = clock.msToNextTimer()) {
      leftMs -= waitMs;
      try {
        clock.runNextTimer();
      } catch (error) {
        onTimerError(error);
      }
      yield leftMs;
    }
    clock.tick(leftMs);
  } finally {
    endMove?.();
  }
  // Fractions of a millisecond may have added up, and so have reached one more timer.
  yield 0;
}
