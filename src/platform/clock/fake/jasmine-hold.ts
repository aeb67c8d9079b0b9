import type { Undo } from '../../../base/disposer.js';
import { inMicrotask } from '../../../base/microtasks.js';
import type { JasmineClock } from './jasmine-clock.js';

/**
 * Keeps `autoTick()` from moving the clock, until the undo. That mode runs one timer in each turn of the
 * event loop, so we keep an empty timer at the head of its queue. Jasmine has no count of timers to show
 * that one in, and `tick()` runs straight past it.
 */
export function holdAutoTick(clock: JasmineClock): Undo {
  let isHeld = true;
  let clearTimer: Undo | undefined;

  function setTimer(): void {
    if (!isHeld || !clock.isInstalled) return;
    clearTimer = clock.setImmediateTimer(() => {
      clearTimer = undefined;
      // A timer that set the next one at once would keep `tick()` from ever returning.
      inMicrotask(setTimer);
    });
  }

  setTimer();
  return () => {
    isHeld = false;
    clearTimer?.();
    clearTimer = undefined;
  };
}
