// What goes into a run, and what comes out of it.
import type { Channel } from '../../network/channel.js';
import type { Timestamp } from '../../network/history.js';
import type { EnabledFaults } from '../faults/enabled-faults.js';
import type { Settings } from '../options.js';
import type { RunLog } from '../report/run-log.js';
import type { ScheduleCursor } from '../schedule/cursor.js';
import type { Schedule } from '../schedule/schedule.js';
import type { Simulation } from '../simulation/simulation.js';
import type { Advice } from './advice.js';
import type { RunInstaller } from './installation.js';

/** What all the runs of one call of `explore()` share. */
export interface RunContext {
  readonly simulation: Simulation;
  readonly settings: Settings;
  readonly enabledFaults: EnabledFaults;
  readonly installer: RunInstaller;
  readonly advice: Advice;
}

/**
 * How much a run records:
 * - `verdict`: only whether it failed;
 * - `points`: also the points from which later runs can branch;
 * - `report`: also everything that a report can show, which is slow.
 */
export type Detail = 'verdict' | 'points' | 'report';

export interface Plan {
  readonly schedule: Schedule;
  readonly detail: Detail;
  /** Whether virtual time stands still for a while until there is a socket. See `FirstSocketWait`. */
  readonly waitsForFirstSocket: boolean;
  /** Added to each `heal(ms)` after the schedule's last choice. A longer one before that would move points. */
  readonly extraHealingMs: number;
}

export interface Outcome {
  readonly cursor: ScheduleCursor;
  readonly channels: readonly Channel[];
  readonly log: RunLog;
  /** When the run began, in epoch milliseconds. */
  readonly start: number;
  readonly runUpToCalls: number;
  /** What the scenario gave to each `heal(ms)` after the schedule's last choice. */
  readonly finalHealsMs: readonly number[];
  readonly failure: { cause: unknown; stamp: Timestamp } | undefined;
  /** Whether the first socket came from real work, so that the next run should wait for it too. */
  readonly wasFirstSocketLate: boolean;
  /** Whether the run was ended from outside, as when its test has timed out. */
  readonly wasAborted: boolean;
}
