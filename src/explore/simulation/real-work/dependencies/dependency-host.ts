import { Host } from '../../../../network/host.js';
import { setOnRealClock, type TimerRequest } from '../../clock/real-timer.js';

/**
 * Runs the code of one dependency, in all runs of a search.
 *
 * A dependency in memory lives in virtual time, so that a timer in it can stand for latency. A real one
 * is a driver that talks to something outside this process. Its timers, such as for a time-out or a
 * reconnect, are about that outside world, and run on the real clock.
 */
export class DependencyHost extends Host {
  #isReal = false;
  /** The timers that it has on the virtual clock. */
  readonly #timers = new Set<TimerRequest>();

  constructor() {
    super('server');
  }

  get isReal(): boolean {
    return this.#isReal;
  }

  get hasVirtualTimer(): boolean {
    for (const timer of this.#timers) {
      if (timer.isSet()) return true;
      this.#timers.delete(timer);
    }
    return false;
  }

  /** A driver often sets a timer just before it first uses a socket, so its timers so far move as well. */
  markReal(): void {
    this.#isReal = true;
    for (const timer of this.#timers) setOnRealClock(timer);
    this.#timers.clear();
  }

  /** Returns what to put on the virtual clock for a timer of this host's. */
  trackVirtualTimer(timer: TimerRequest): TimerRequest {
    this.#timers.add(timer);
    return {
      ...timer,
      isSet: () => this.#timers.has(timer) && timer.isSet(),
      fire: (): void => {
        this.#timers.delete(timer);
        timer.fire();
      },
    };
  }

  endRun(): void {
    this.#timers.clear();
  }
}

export function isRealDependency(host: Host | undefined): boolean {
  return host instanceof DependencyHost && host.isReal;
}
