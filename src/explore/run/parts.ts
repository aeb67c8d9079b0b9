import type { Installation } from '../../installation/installation.js';
import { FaultEffects } from '../faults/effects.js';
import { FaultInjector, type InjectorParts } from '../faults/injector.js';
import { SubjectRegistry } from '../faults/subjects.js';
import { RunLog } from '../report/run-log.js';
import { ScheduleCursor } from '../schedule/cursor.js';
import type { ClockGuard } from '../simulation/clock/clock-guard.js';
import type { EventLoop } from '../simulation/real-work/event-loop.js';
import type { Advice } from './advice.js';
import { Coverage } from './coverage.js';
import { RunDriver } from './driver.js';
import { Invariants } from './invariants.js';
import type { Plan, RunContext } from './plan.js';
import { FirstSocketWait, Watchdog } from './watchdog.js';

/** The objects that work together in one run. */
export interface RunParts extends InjectorParts {
  readonly advice: Advice;
  readonly loop: EventLoop;
  readonly clockGuard: ClockGuard;
  readonly installation: Installation;
  readonly driver: RunDriver;
  readonly injector: FaultInjector;
  readonly invariants: Invariants;
  readonly watchdog: Watchdog;
  readonly firstSocketWait: FirstSocketWait;
}

/** Makes a fresh installation, and the parts of a run around it. */
export function createRunParts(
  context: RunContext,
  plan: Plan,
  onError: (error: unknown) => void,
): RunParts {
  const { simulation, settings, enabledFaults, installer, advice } = context;
  const { time, loop, clockGuard } = simulation;
  const invariants = new Invariants(onError, advice);
  const driver = new RunDriver(() => invariants.markDue());
  const installation = installer.installForRun({ driver, onError });
  // The timeline must not follow the `Date` of a device whose clock is wrong.
  // V8 takes a function literal that is assigned to a property to be long-lived, and the whole run with it.
  const now = (): number => time.start + time.now;
  installation.network.sequence.now = now;
  const log = new RunLog(installation.network.sequence, { isDetailed: plan.detail === 'report' });
  const subjects = new SubjectRegistry(installation.network);
  const effects = new FaultEffects(time, installation, settings.delay, log);
  installation.network.faults = effects;
  const cursor = new ScheduleCursor(plan.schedule);
  const coverage = plan.detail === 'verdict' ? undefined : new Coverage();
  return {
    advice,
    time,
    loop,
    clockGuard,
    enabledFaults,
    installation,
    driver,
    invariants,
    log,
    subjects,
    effects,
    cursor,
    coverage,
    injector: new FaultInjector({ time, cursor, subjects, effects, enabledFaults, log, coverage }),
    watchdog: new Watchdog(time, loop, () => installation.waits.explain()),
    firstSocketWait: new FirstSocketWait(
      () => plan.waitsForFirstSocket && subjects.channels.length === 0,
    ),
  };
}
