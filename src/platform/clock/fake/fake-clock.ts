// fake/ knows the fake clocks that a test may have installed: how to find each, and how to move it
// one timer at a time. None of them tells in public when its next timer is due, so each file here
// reads one private list.
import type { Undo } from '../../../base/disposer.js';

/** A timer that is about to run, and for which the clock moves forward. */
export interface DueTimer {
  /** The delay that it was set with. If the clock keeps none, how far the clock moves for it. */
  readonly delayMs: number;
  /** The timer in words, such as "a timer of 500 ms". */
  readonly description: string;
}

export interface TimerWatcher {
  /** Asked first, since finding out about a timer takes time. */
  isInterested(): boolean;
  beforeTimer(timer: DueTimer): void;
}

export interface FakeClock {
  /** The same object for as long as this clock is installed. */
  readonly identity: object;
  /** Runs the microtasks that the clock has taken over. Returns whether there were any. */
  runMicrotasks(): boolean;
  /** `Infinity` if there is no timer. */
  msToNextTimer(): number;
  /** Moves to the next timer, and runs it. Some clocks run all the timers of that millisecond. */
  runNextTimer(): void;
  /** The clock's own synchronous call. */
  tick(milliseconds: number): void;
  /** Comes before a series of `runNextTimer()`, and the undo comes after it. */
  beginMove?(): Undo;
  /** Tells of each timer that the clock moves forward for, whoever moves it. */
  watchTimers(watcher: TimerWatcher): Undo;
}
