import type { DueTimer, TimerWatcher } from '../platform/clock/fake/fake-clock.js';
import { currentInstallation } from './current.js';
import type { Installation } from './installation.js';

/** A shorter timer only puts work off to a later task, and is nobody's time-out. */
const SHORTEST_TIMEOUT_MS = 5;

/** The first timer may be a harmless heartbeat, so a few are named. */
const MAX_TIMERS_NAMED = 3;

/** Tells the report of a failed test about the timers that a fake clock has run past a waiting step. */
export class ClockHints implements TimerWatcher {
  readonly #named = new WeakMap<Installation, Set<string>>();
  /** In these, a step is always waiting, whichever call moves the clock. */
  readonly #endless = new WeakSet<Installation>();

  isInterested(): boolean {
    const installation = currentInstallation();
    if (!installation || this.#endless.has(installation)) return false;
    const isWaiting = installation.network.scheduler.next() !== undefined;
    return isWaiting && this.#namedIn(installation).size < MAX_TIMERS_NAMED;
  }

  beforeTimer({ delayMs, description }: DueTimer): void {
    if (delayMs < SHORTEST_TIMEOUT_MS) return;
    const installation = currentInstallation()!;
    this.#namedIn(installation).add(description);
    installation.hints.add(
      `The fake clock ran ${description} while a server's step was waiting. No server runs during a ` +
        'synchronous call such as advanceTimersByTime() or tick(). Move the clock with advanceTime() ' +
        'or await advanceTimeAsync().',
    );
  }

  noteEndlessSteps(installation: Installation): void {
    this.#endless.add(installation);
    installation.hints.add(
      'The fake clock stopped waiting for the servers, as a server and your client seemed to ' +
        'answer each other for ever. Let one of them stop, or give the link a latency.',
    );
  }

  #namedIn(installation: Installation): Set<string> {
    const named = this.#named.get(installation) ?? new Set<string>();
    this.#named.set(installation, named);
    return named;
  }
}
