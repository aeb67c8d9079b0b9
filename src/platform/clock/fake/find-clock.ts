import type { FakeClock } from './fake-clock.js';
import { findJasmineClock } from './jasmine-clock.js';
import { findSinonClock } from './sinon-clock.js';
import { findZoneClock } from './zone-clock.js';

/** The fake clock that a timer would be set on now, if it is one that we know. */
export function findFakeClock(): FakeClock | undefined {
  return findZoneClock() ?? findSinonClock() ?? findJasmineClock();
}

/** Jest's legacy timers are mock functions, which lead to no clock that could be moved. */
export function hasLegacyJestTimers(): boolean {
  const timerFunctions = [setTimeout, clearTimeout, setInterval, clearInterval];
  return timerFunctions.every((timerFunction) => '_isMockFunction' in timerFunction);
}
