import { usageError } from '../../base/errors.js';
import type { VirtualTime } from '../simulation/clock/virtual-time.js';
import type { EventLoop } from '../simulation/real-work/event-loop.js';

/** A message takes a few turns, so this leaves room for a burst of 10,000 with their replies. */
const MAX_TURNS_PER_INSTANT = 100_000;

/** How much virtual time may pass while the scenario awaits something other than the network. */
const MAX_BARE_AWAIT_MS = 3_600_000;
const MAX_BARE_AWAIT_TIMERS = 20_000;
/** A loop that polls each millisecond uses up those timers in 20 seconds. Any await may take this long. */
const MIN_BARE_AWAIT_MS = 120_000;

/** How much real time a run with nothing to do gives to real work that the simulation cannot see. */
const REAL_GRACE_MS = 250;
const REAL_PAUSE_MS = 5;

/**
 * Fails a run that would never end: one that loops without time passing, or one that waits for ever.
 * A "bare await" is one of anything but `network.run()`, `runUpTo()` and `heal()`.
 */
export class Watchdog {
  readonly #time: VirtualTime;
  readonly #loop: EventLoop;
  readonly #explainWaits: () => string;
  #instant = { time: 0, turns: 0 };
  #bareAwait = { since: 0, timers: 0 };
  #realIdleMs = 0;

  /** `explainWaits` says what the scenario's pending waits are waiting for. */
  constructor(time: VirtualTime, loop: EventLoop, explainWaits: () => string) {
    this.#loop = loop;
    this.#time = time;
    this.#explainWaits = explainWaits;
  }

  /** Counts one turn of the run. Throws if there have been too many at this instant. */
  countTurn(): void {
    const { now } = this.#time;
    if (this.#instant.time !== now) this.#instant = { time: now, turns: 0 };
    this.#instant.turns++;
    if (this.#instant.turns <= MAX_TURNS_PER_INSTANT) return;
    throw usageError(
      `the scenario loops without time passing: ${MAX_TURNS_PER_INSTANT} steps at one instant. ` +
        'A server and your client seem to answer each other for ever. Let one of them stop.',
    );
  }

  /** The scenario's code goes on, so any bare await is counted from now. */
  resetBareAwait(): void {
    this.#bareAwait = { since: this.#time.now, timers: 0 };
  }

  /** Whether a timer at that virtual time may fire under a bare await. */
  admitTimerInBareAwait(time: number): boolean {
    const awaitedMs = time - this.#bareAwait.since;
    if (awaitedMs > MAX_BARE_AWAIT_MS) return false;
    this.#bareAwait.timers++;
    return this.#bareAwait.timers <= MAX_BARE_AWAIT_TIMERS || awaitedMs <= MIN_BARE_AWAIT_MS;
  }

  noteProgress(): void {
    this.#realIdleMs = 0;
  }

  /** The run has nothing to do. Returns the real milliseconds to pause, or throws after too many. */
  pauseOrGiveUp(): number {
    // These two waits have real time limits of their own.
    if (this.#loop.dependencies.waitForBlockedCall(REAL_PAUSE_MS)) return REAL_PAUSE_MS;
    if (this.#loop.isRunnerWaiting) return REAL_PAUSE_MS;
    this.#realIdleMs += REAL_PAUSE_MS;
    if (this.#realIdleMs > REAL_GRACE_MS) throw this.#waitsForEver();
    return REAL_PAUSE_MS;
  }

  #waitsForEver(): Error {
    return usageError(
      'the scenario waits for ever: it awaits a promise that no server and no timer has settled. ' +
        `Let time pass with network.heal(), and then assert.${this.#explainWaits()}`,
    );
  }
}

/**
 * Holds virtual time still for a short real time, until the run has a socket. The client may be behind
 * real work that the simulation cannot see, such as an `import()` in a browser.
 */
export class FirstSocketWait {
  readonly #isStillWanted: () => boolean;
  #waitedMs = 0;

  constructor(isStillWanted: () => boolean) {
    this.#isStillWanted = isStillWanted;
  }

  /** Whether the run had to wait, and stopped waiting before the limit. */
  get wasUseful(): boolean {
    return this.#waitedMs > 0 && this.#waitedMs < REAL_GRACE_MS;
  }

  /** Returns whether the run should pause once more, and counts that pause. */
  takePause(): boolean {
    if (this.#waitedMs >= REAL_GRACE_MS || !this.#isStillWanted()) return false;
    this.#waitedMs += REAL_PAUSE_MS;
    return true;
  }
}
