import { A_DURATION, checkValue } from '../../base/checks.js';
import { interrupted, isInterrupted, usageErrorIn } from '../../base/errors.js';
import { requireInstallation } from '../../installation/current.js';
import type { Installation } from '../../installation/installation.js';
import { Flush } from '../../network/scheduler/flush.js';
import type { FakeClock } from '../../platform/clock/fake/fake-clock.js';
import { findFakeClock, hasLegacyJestTimers } from '../../platform/clock/fake/find-clock.js';
import { timerByTimer } from '../../platform/clock/fake/timer-by-timer.js';
import { findZoneClock } from '../../platform/clock/fake/zone-clock.js';

/** How many timers may run while the clock stands still, before we take it that it will never move. */
const MAX_TIMERS_AT_ONE_TIME = 100_000;

/**
 * Moves the test's fake clock, and lets the servers do all that they can before each timer and at the
 * end. So a reply that takes no time arrives before any later time-out.
 *
 * It knows the clocks of Jest, Vitest, Jasmine and sinon, and Angular's `fakeAsync`. Promises run only
 * in `fakeAsync`: elsewhere, use `advanceTimeAsync()` if the client or a hook awaits anything. Throws
 * if there is no fake clock, and stops at the first error of a timer or a hook.
 *
 * @example
 * jasmine.clock().install();
 * connections().mostRecent().drop();
 * advanceTime(30_000);
 * expect(client.status).toBe('online');
 */
export function advanceTime(milliseconds: number): void {
  for (const flush of flushesBetweenTimers('advanceTime()', milliseconds)) flush.now();
}

/**
 * Moves the test's fake clock, and lets servers and promises run before each timer and at the end. So
 * a reply that takes no time arrives before any later time-out.
 *
 * It knows the clocks of Jest, Vitest, Jasmine and sinon. Rejects if there is no fake clock, and stops
 * at the first error of a timer or a hook. It does not wait for real work, such as reading a file.
 *
 * @example
 * jest.useFakeTimers();
 * connections().mostRecent().drop();
 * await advanceTimeAsync(30_000);
 * expect(client.status).toBe('online');
 */
export function advanceTimeAsync(milliseconds: number): Promise<void> {
  const moved: Promise<void> = moveInTasks(milliseconds).catch((error: unknown) => {
    // Whoever awaits the call gets the error. An abandoned call must not fail some later test.
    if (isInterrupted(error)) moved.catch(() => {});
    throw error;
  });
  return moved;
}

async function moveInTasks(milliseconds: number): Promise<void> {
  const call = 'advanceTimeAsync()';
  if (findZoneClock()) {
    throw usageErrorIn(call, 'nothing can be awaited inside fakeAsync. Call advanceTime() there.');
  }
  for (const flush of flushesBetweenTimers(call, milliseconds)) await flush.inTasks();
}

/** Moves the clock, and yields a flush for the caller to run wherever the servers have their turn. */
function* flushesBetweenTimers(call: string, milliseconds: number): Generator<Flush> {
  checkValue(call, 'the duration', milliseconds, A_DURATION);
  const installation = requireInstallation(call);
  const clock = requireFakeClock(call, installation);
  const checkProgress = progressCheck(call);
  for (const leftMs of timerByTimer(clock, milliseconds, rethrow)) {
    checkProgress(leftMs);
    yield new Flush(installation.network.scheduler, call, () => clock.runMicrotasks());
    // The clock may be the next test's by now.
    if (!installation.isActive) {
      const problem = 'uninstall() or reset() was called first. Await it before the test ends.';
      throw interrupted(usageErrorIn(call, problem));
    }
  }
}

function requireFakeClock(call: string, { network, setup }: Installation): FakeClock {
  if (setup.remoteClockHint) throw usageErrorIn(call, setup.remoteClockHint);
  if (network.scheduler.passesTime) {
    throw usageErrorIn(
      call,
      'a simulation, such as a run of explore(), has a clock of its own. ' +
        'Move that one with await network.run(milliseconds).',
    );
  }
  const clock = findFakeClock();
  if (clock) return clock;
  if (hasLegacyJestTimers()) {
    throw usageErrorIn(
      call,
      "Jest's legacy fake timers cannot be moved one timer at a time. Call jest.useFakeTimers() " +
        'without legacyFakeTimers, or call flushServers() after each jest.advanceTimersByTime().',
    );
  }
  throw usageErrorIn(
    call,
    'there is no fake clock to move. First call jest.useFakeTimers(), vi.useFakeTimers(), ' +
      "jasmine.clock().install() or sinon.useFakeTimers(), or use advanceTime() in Angular's fakeAsync.",
  );
}

/** Returns a function that is told the time left after each timer, and throws once that is stuck. */
function progressCheck(call: string): (leftMs: number) => void {
  let lastLeftMs: number | undefined;
  let timersAtThisTime = 0;
  return (leftMs) => {
    timersAtThisTime = leftMs === lastLeftMs ? timersAtThisTime + 1 : 0;
    lastLeftMs = leftMs;
    if (timersAtThisTime <= MAX_TIMERS_AT_ONE_TIME) return;
    throw usageErrorIn(
      call,
      `stopped after ${MAX_TIMERS_AT_ONE_TIME} timers that took no time. A timer of 0 ms seems to ` +
        'set itself again for ever, so the clock cannot move on: give it a delay, or let it stop.',
    );
  };
}

function rethrow(error: unknown): never {
  throw error;
}
