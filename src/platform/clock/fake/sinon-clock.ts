// The clock of @sinonjs/fake-timers, which is also that of sinon, Jest and Vitest.
import type { Undo } from '../../../base/disposer.js';
import { replaceAccessor } from '../../patch.js';
import type { DueTimer, FakeClock, TimerWatcher } from './fake-clock.js';

interface SinonTimer {
  readonly callAt: number;
  readonly delay?: number;
  readonly func?: { readonly name?: string };
}

/** What we use of the library's own clock object. */
export interface SinonInternals {
  now: number;
  /** While this is true, a timer of 0 ms takes 1 ms, so that a chain of them cannot stop time. */
  duringTick?: boolean;
  readonly loopLimit: number;
  /** The names of what it fakes. The list is empty once the clock is uninstalled. */
  readonly methods?: readonly string[];
  /** The callbacks of `process.nextTick()` and `queueMicrotask()`. */
  readonly jobs?: readonly unknown[];
  /** Newer versions keep the next timer first in this heap, and older ones have only `timers`. */
  readonly timerHeap?: { readonly timers: readonly SinonTimer[] };
  readonly timers?: Record<string, SinonTimer>;
  readonly tickMode?: { readonly mode: string };
  /** The function that it has replaced. */
  readonly _setTimeout?: (callback: () => void) => unknown;
  setTickMode?(config: { mode: string }): void;
  runMicrotasks(): void;
  next(): number;
  tick(milliseconds: number): number;
}

/** A spy hides the clock of the function that it covers, so the others are asked too. */
const TIMER_FUNCTIONS = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] as const;

export function findSinonClock(): SinonClock | undefined {
  for (const name of TIMER_FUNCTIONS) {
    const internals = (globalThis[name] as { clock?: SinonInternals } | undefined)?.clock;
    if (internals?.methods?.length) return new SinonClock(internals);
  }
  return undefined;
}

export class SinonClock implements FakeClock {
  readonly identity: SinonInternals;

  constructor(internals: SinonInternals) {
    this.identity = internals;
  }

  /** Whether the clock runs one timer after another by itself. */
  get isAutoTicking(): boolean {
    return this.identity.tickMode?.mode === 'nextAsync';
  }

  runMicrotasks(): boolean {
    if (!this.identity.jobs?.length) return false;
    this.identity.runMicrotasks();
    return true;
  }

  msToNextTimer(): number {
    const timer = this.#nextTimer();
    return timer ? Math.max(timer.callAt - this.identity.now, 0) : Infinity;
  }

  runNextTimer(): void {
    try {
      this.identity.next();
    } finally {
      // The library's own tickAsync() also counts the promises after a timer as part of the tick.
      this.identity.duringTick = true;
    }
  }

  tick(milliseconds: number): void {
    this.identity.tick(milliseconds);
  }

  beginMove(): Undo {
    const resume = this.pauseAutoTick();
    return () => {
      this.identity.duringTick = false;
      resume();
    };
  }

  pauseAutoTick(): Undo {
    const clock = this.identity;
    if (!this.isAutoTicking) return () => {};
    clock.setTickMode?.({ mode: 'manual' });
    return () => {
      if (clock.methods?.length) clock.setTickMode?.({ mode: 'nextAsync' });
    };
  }

  /** The library sets `now` to a timer's time just before it runs that timer. */
  watchTimers(watcher: TimerWatcher): Undo {
    const clock = this.identity;
    let { now } = clock;
    const undo = replaceAccessor(clock, 'now', {
      get: () => now,
      set: (time: number) => {
        const timer = time > now && watcher.isInterested() ? this.#nextTimer() : undefined;
        now = time;
        if (timer?.callAt === time) watcher.beforeTimer(describe(timer));
      },
    });
    return () => {
      undo();
      clock.now = now;
    };
  }

  #nextTimer(): SinonTimer | undefined {
    const { timerHeap, timers = {} } = this.identity;
    if (timerHeap) return timerHeap.timers[0];
    let next: SinonTimer | undefined;
    for (const timer of Object.values(timers)) {
      if (!next || timer.callAt < next.callAt) next = timer;
    }
    return next;
  }
}

function describe({ delay = 0, func }: SinonTimer): DueTimer {
  const name = func?.name ? ` (${func.name})` : '';
  return { delayMs: delay, description: `a timer of ${delay} ms${name}` };
}
