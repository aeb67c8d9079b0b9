// The clock of zone.js, inside Angular's `fakeAsync`. This one has taken over promises too.
import type { Undo } from '../../../base/disposer.js';
import { beforeEachShift } from './before-each-shift.js';
import type { FakeClock, TimerWatcher } from './fake-clock.js';

/** What we use of zone.js's `FakeAsyncTestZoneSpec`. */
interface ZoneSpec {
  readonly _microtasks: readonly unknown[];
  readonly _scheduler: {
    /** Earliest first. */
    readonly _schedulerQueue: { readonly endTime: number; readonly delay: number }[];
  };
  getCurrentTickTime(): number;
  flushMicrotasks(): void;
  tick(milliseconds: number): void;
}

export function findZoneClock(): ZoneClock | undefined {
  const { Zone } = globalThis as { Zone?: { current?: { get(key: string): unknown } } };
  const spec = Zone?.current?.get('FakeAsyncTestZoneSpec') as ZoneSpec | undefined;
  return spec ? new ZoneClock(spec) : undefined;
}

export class ZoneClock implements FakeClock {
  readonly identity: ZoneSpec;

  constructor(spec: ZoneSpec) {
    this.identity = spec;
  }

  runMicrotasks(): boolean {
    const hasAny = this.identity._microtasks.length > 0;
    this.identity.flushMicrotasks();
    return hasAny;
  }

  msToNextTimer(): number {
    const next = this.identity._scheduler._schedulerQueue[0];
    return next ? Math.max(next.endTime - this.identity.getCurrentTickTime(), 0) : Infinity;
  }

  runNextTimer(): void {
    this.tick(this.msToNextTimer());
  }

  tick(milliseconds: number): void {
    this.identity.tick(milliseconds);
  }

  watchTimers(watcher: TimerWatcher): Undo {
    return beforeEachShift(this.identity._scheduler._schedulerQueue, ({ endTime, delay }) => {
      if (!watcher.isInterested() || endTime <= this.identity.getCurrentTickTime()) return;
      watcher.beforeTimer({ delayMs: delay, description: `a timer of ${delay} ms` });
    });
  }
}
