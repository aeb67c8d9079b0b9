import { asyncHooks } from '../../../platform/node/follow-hosts.js';
import { DependencyHost, isRealDependency } from '../real-work/dependencies/dependency-host.js';
import { setOnRealClock, type TimerRequest } from './real-timer.js';
import type { VirtualTime } from './virtual-time.js';

/**
 * When so many timers of no delay have each led to the next, the further ones take a millisecond. So a
 * loop such as `while (!ready) await sleep(0)` lets time pass. Stored schedules depend on short chains taking none.
 */
const MAX_CHAIN_WITHOUT_DELAY = 1000;

/** Decides on which clock a timer of the code's goes, and when it is due. */
export class TimerScheduler {
  readonly #time: VirtualTime;
  readonly #knowsHosts = asyncHooks() !== undefined;
  /** The timer that has fired last, with how many timers of no delay had led to it. */
  #lastFired = { runNumber: 0, at: 0, chain: 0 };

  constructor(time: VirtualTime) {
    this.#time = time;
  }

  schedule(timer: TimerRequest): void {
    const { owner } = timer;
    if (this.belongsOnRealClock(timer)) setOnRealClock(timer);
    else if (owner instanceof DependencyHost) this.#setVirtual(owner.trackVirtualTimer(timer));
    else this.#setVirtual(timer);
  }

  belongsOnRealClock({ origin, owner }: Pick<TimerRequest, 'origin' | 'owner'>): boolean {
    if (owner) return isRealDependency(owner);
    // A loop of immediates that began before the search, such as Jasmine's `autoTick()`, has to outlive it.
    return this.#knowsHosts && origin.kind === 'task';
  }

  #setVirtual({ origin, owner, isSet, fire }: TimerRequest): void {
    const time = this.#time;
    const chain = origin.delay === 0 ? this.#chainSoFar() + 1 : 0;
    const noteAndFire = (): void => {
      this.#lastFired = { runNumber: time.runNumber, at: time.now, chain };
      fire();
    };
    const timed = chain > MAX_CHAIN_WITHOUT_DELAY ? { ...origin, delay: 1 } : origin;
    time.set(timed, noteAndFire, isSet, owner);
  }

  #chainSoFar(): number {
    const { runNumber, at, chain } = this.#lastFired;
    return runNumber === this.#time.runNumber && at === this.#time.now ? chain : 0;
  }
}
