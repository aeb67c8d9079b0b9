// Keeps the test's fake clock from racing the servers. A server takes real turns of the event loop, and a
// fake clock can run through an hour in one. So the clock's async calls are made to wait for the servers,
// and a synchronous call that runs a timer past them leaves a hint.
import { combineUndos, Disposer, type Undo } from '../base/disposer.js';
import { inNextTask } from '../base/real-clock.js';
import { readShared, writeShared } from '../base/shared.js';
import { Activity } from '../network/scheduler/activity.js';
import type { Scheduler } from '../network/scheduler/scheduler.js';
import type { FakeClock } from '../platform/clock/fake/fake-clock.js';
import { findFakeClock } from '../platform/clock/fake/find-clock.js';
import { JasmineClock } from '../platform/clock/fake/jasmine-clock.js';
import { holdAutoTick } from '../platform/clock/fake/jasmine-hold.js';
import { waitBetweenTimers, type OtherWork } from '../platform/clock/fake/sinon-async-calls.js';
import { findSinonClock, SinonClock } from '../platform/clock/fake/sinon-clock.js';
import { watchSinonInstalls } from '../platform/clock/fake/sinon-installs.js';
import { ClockHints } from './clock-hints.js';
import { currentInstallation } from './current.js';
import type { Installation } from './installation.js';

interface Shared {
  clockWatch: ClockWatch;
}

export function followFakeClocks(installation: Installation): void {
  const { scheduler } = installation.network;
  installation.atEnd(installation.hold(holdClockWatch));
  const watch = readShared<Shared>()!.clockWatch!;
  watch.patchSinonClock();
  installation.atEnd(scheduler.events.on('waiting', () => watch.onTaskWaiting(scheduler)));
}

/** Installations overlap during a `reset()` and a simulation, so they share one watch until the last has ended. */
function holdClockWatch(): Undo {
  const shared = writeShared<Shared>();
  shared.clockWatch ??= new ClockWatch();
  const watch = shared.clockWatch;
  watch.holders++;
  return combineUndos([
    () => {
      watch.holders--;
      if (watch.holders > 0) return;
      shared.clockWatch = undefined;
      watch.end();
    },
  ]);
}

/** Patches each fake clock that it finds, for whichever installation is current when that clock moves. */
class ClockWatch {
  holders = 0;
  readonly #patches = new Disposer();
  readonly #patchedClocks = new WeakSet<object>();
  readonly #hints = new ClockHints();
  #jasmineHold: { readonly scheduler: Scheduler; readonly release: Undo } | undefined;

  constructor() {
    this.#patches.add(watchSinonInstalls(() => this.patchSinonClock()));
    this.#patches.add(() => this.#releaseJasmine());
  }

  patchSinonClock(): void {
    const clock = findSinonClock();
    if (clock) this.#patch(clock);
  }

  /** The other clocks have no async call, so they need no patch before there is a task to run past. */
  onTaskWaiting(scheduler: Scheduler): void {
    const clock = findFakeClock();
    if (!clock) return;
    const isNew = !this.#patchedClocks.has(clock.identity);
    this.#patch(clock);
    if (clock instanceof JasmineClock && (isNew || this.#jasmineHold?.scheduler !== scheduler)) {
      this.#holdJasmine(clock, scheduler).catch((error) => currentInstallation()?.report(error));
    }
  }

  end(): void {
    this.#patches.dispose();
  }

  #patch(clock: FakeClock): void {
    if (this.#patchedClocks.has(clock.identity)) return;
    this.#patchedClocks.add(clock.identity);
    this.#patches.add(clock.watchTimers(this.#hints));
    if (clock instanceof SinonClock) {
      this.#patches.add(waitBetweenTimers(clock, () => new ServerWork(clock, this.#hints)));
    }
  }

  async #holdJasmine(clock: JasmineClock, scheduler: Scheduler): Promise<void> {
    this.#releaseJasmine();
    const hold = { scheduler, release: holdAutoTick(clock) };
    this.#jasmineHold = hold;
    await new Activity(scheduler).untilIdle();
    if (this.#jasmineHold === hold) this.#releaseJasmine();
  }

  #releaseJasmine(): void {
    this.#jasmineHold?.release();
    this.#jasmineHold = undefined;
  }
}

/** The work of the current installation's servers. A clock may outlive several installations. */
class ServerWork implements OtherWork {
  readonly #clock: FakeClock;
  readonly #hints: ClockHints;
  readonly #activities = new WeakMap<Installation, Activity>();

  constructor(clock: FakeClock, hints: ClockHints) {
    this.#clock = clock;
    this.#hints = hints;
  }

  isBusy(): boolean {
    const installation = currentInstallation();
    return installation !== undefined && this.#activityOf(installation).isBusy();
  }

  async untilIdle(): Promise<void> {
    const installation = currentInstallation();
    if (!installation) return new Promise((resolve) => inNextTask(resolve));
    const activity = this.#activityOf(installation);
    await activity.untilIdle();
    if (activity.isEndless) this.#hints.noteEndlessSteps(installation);
  }

  #activityOf(installation: Installation): Activity {
    let activity = this.#activities.get(installation);
    if (!activity) {
      activity = new Activity(installation.network.scheduler, () => this.#clock.runMicrotasks());
      this.#activities.set(installation, activity);
    }
    return activity;
  }
}
