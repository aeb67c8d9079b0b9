// The timers that a browser ties to its rendering.
import type { TimerFactory } from './timer-factory.js';
import type { Callback } from './timer.js';

const FRAME_MS = 16;
const IDLE_PERIOD_MS = 50;

export function createRequestAnimationFrame(timers: TimerFactory): Callback {
  return (callback) => {
    const fire = (): unknown => (callback as Callback)(performance.now());
    const untilNextFrameMs = FRAME_MS - (timers.time.now % FRAME_MS);
    return timers.idOf(timers.create('frame', fire, untilNextFrameMs));
  };
}

/** The page is idle at once. A callback that asks again waits for the next idle period, so that time passes. */
export function createRequestIdleCallback(timers: TimerFactory): Callback {
  const { time } = timers;
  let lastPeriod = { runNumber: 0, at: 0 };
  return (callback) => {
    const fire = (): void => {
      lastPeriod = { runNumber: time.runNumber, at: time.now };
      (callback as Callback)(createDeadline());
    };
    const isInPeriod = lastPeriod.runNumber === time.runNumber && lastPeriod.at === time.now;
    return timers.idOf(timers.create('timeout', fire, isInPeriod ? IDLE_PERIOD_MS : 0));
  };
}

/** No time passes inside a task, so the deadline has to run out by being asked for. */
function createDeadline(): IdleDeadline {
  let remainingMs = IDLE_PERIOD_MS;
  return { didTimeout: false, timeRemaining: () => Math.max(0, remainingMs--) };
}
