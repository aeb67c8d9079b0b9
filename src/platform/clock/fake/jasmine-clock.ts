// Jasmine's clock. Its scheduler is out of reach, but it sorts its list of due times whenever a timer
// adds one. So a timer that is set and cleared at once, a probe, shows us that list.
import type { Undo } from '../../../base/disposer.js';
import { withMember } from '../../patch.js';
import { beforeEachShift } from './before-each-shift.js';
import type { FakeClock, TimerWatcher } from './fake-clock.js';

/** What we use of `jasmine.clock()`. */
interface Controls {
  tick(milliseconds: number): void;
  setTimeout(callback: () => void, milliseconds: number): unknown;
  clearTimeout(handle: unknown): void;
}

/** No timer of a test's is due at this odd time, so a probe with this delay always adds to the list. */
const UNUSED_DELAY_MS = 0.318309886;

/** Jasmine replaces the global `setTimeout`, so a function that was not its fake never will be. */
const otherTimerFunctions = /* @__PURE__ */ new WeakSet<object>();
let lastFound: JasmineClock | undefined;

export function findJasmineClock(): JasmineClock | undefined {
  const { jasmine, setTimeout } = globalThis as unknown as {
    jasmine?: { clock?(): Controls };
    setTimeout?: object;
  };
  if (!jasmine?.clock || !setTimeout || otherTimerFunctions.has(setTimeout)) return undefined;
  if (lastFound?.isInstalled) return lastFound;
  const controls = jasmine.clock();
  const dueTimes = findDueTimes(controls);
  if (!dueTimes) otherTimerFunctions.add(setTimeout);
  lastFound = dueTimes && new JasmineClock(controls, dueTimes);
  return lastFound;
}

function findDueTimes(controls: Controls): number[] | undefined {
  const { sort } = Array.prototype;
  const sorted: number[][] = [];
  function noteAndSort(this: number[], compare: (a: number, b: number) => number): number[] {
    if (typeof this[0] === 'number') sorted.push(this);
    return sort.call(this, compare);
  }
  try {
    withMember(Array.prototype, 'sort', noteAndSort, () => {
      controls.clearTimeout(controls.setTimeout(() => {}, UNUSED_DELAY_MS));
    });
  } catch {
    // A clock that has never been installed has no function to set a timer with.
  }
  return sorted[0];
}

export class JasmineClock implements FakeClock {
  /** The times at which timers are due, earliest first. Each `install()` makes a new list. */
  readonly identity: number[];
  readonly #controls: Controls;

  constructor(controls: Controls, dueTimes: number[]) {
    this.#controls = controls;
    this.identity = dueTimes;
  }

  get isInstalled(): boolean {
    return this.#probe(UNUSED_DELAY_MS) !== undefined;
  }

  runMicrotasks(): boolean {
    return false;
  }

  msToNextTimer(): number {
    const next = this.identity[0];
    return next === undefined ? Infinity : Math.max(next - this.#now(), 0);
  }

  runNextTimer(): void {
    this.tick(this.msToNextTimer());
  }

  tick(milliseconds: number): void {
    this.#controls.tick(milliseconds);
  }

  /** Sets a timer that is due now. */
  setImmediateTimer(callback: () => void): Undo {
    const handle = this.#controls.setTimeout(callback, 0);
    return () => {
      // After another `install()`, the same handle may stand for a timer of the test's.
      if (this.isInstalled) this.#controls.clearTimeout(handle);
    };
  }

  watchTimers(watcher: TimerWatcher): Undo {
    return beforeEachShift(this.identity, (dueTime) => {
      if (!watcher.isInterested()) return;
      const delayMs = dueTime - this.#now();
      const description = `a timer that was ${delayMs} ms away`;
      if (delayMs > 0) watcher.beforeTimer({ delayMs, description });
    });
  }

  /** A probe of 0 ms adds no time to the list only if a timer is due now already. */
  #now(): number {
    return this.#probe(0) ?? this.identity[0]!;
  }

  /** Returns the time that a timer with this delay adds to the list, if it adds one. */
  #probe(delayMs: number): number | undefined {
    const before = [...this.identity];
    const handle = this.#controls.setTimeout(() => {}, delayMs);
    const added = this.identity.find((time, index) => time !== before[index]);
    this.#controls.clearTimeout(handle);
    return added;
  }
}
