// The entry `ws-double/explore`: runs a scenario many times in virtual time, with a different
// schedule of faults each time, and reports the smallest schedule that makes it fail.
//
//   exploration.ts  one call of explore() or simulate(), from replacing the globals to putting them back
//   search/         which schedules are run, and in which order
//   run/            one run of the scenario under one schedule
//   schedule/       what a schedule is, and its stored text
//   faults/         the kinds of fault, and how they are applied
//   simulation/     the virtual clock, the devices, seeded random numbers, and the wait for real work
//   report/         the text of failures and warnings
import { A_FUNCTION, checkValue } from '../base/checks.js';
import { atCall, markCall } from '../base/stack.js';
import { forwardSources } from '../platform/clock/sources.js';
import { Exploration } from './exploration.js';
import type { Scenario } from './network.js';
import {
  toSettings,
  toSimulationSettings,
  type ExploreOptions,
  type SimulateOptions,
} from './options.js';
import { parseSchedule } from './schedule/schedule-text.js';
import { isSkipSignal } from './simulation/skip-signal.js';

export type { FaultKind } from './faults/kinds.js';
export type { Device, Network, PendingTimer } from './network.js';
export type { ExploreOptions } from './options.js';
export type { ExploreError } from './report/errors.js';

/** What `explore()` resolves with. */
export interface ExploreResult {
  /** How many times the scenario ran. */
  runs: number;
  /**
   * Whether the search tried everything that its options ask for. False if `maxRuns` or `maxTime`
   * cut it short.
   */
  complete: boolean;
}

forwardSources();

/**
 * Runs a scenario many times in virtual time: with no fault, then with each fault at each place
 * where it could happen, and then with each pair. Rejects with an `ExploreError` for the smallest
 * failure that it finds.
 *
 * Make the servers and the client inside the scenario. You need no `install()` and no fake timers.
 *
 * @example
 * await explore(async (network) => {
 *   serveApp('https://example.test', startBackend);
 *   const chat = joinChat();
 *   await network.run(5000);
 *   await network.heal(120_000);
 *   expect(chat.status).toBe('online');
 * }, { kinds: 'all', maxTime: 4000 });
 */
export async function explore(
  scenario: Scenario,
  options: ExploreOptions = {},
): Promise<ExploreResult> {
  checkValue('explore()', 'the scenario', scenario, A_FUNCTION);
  const settings = toSettings(options);
  const schedule = options.schedule === undefined ? undefined : parseSchedule(options.schedule);
  const mark = markCall();
  const exploration = Exploration.begin(scenario, settings, schedule ?? 'search');
  try {
    const complete = await exploration.run();
    return { runs: exploration.runs, complete };
  } catch (error) {
    throw isSkipSignal(error) ? error : atCall(mark, error as Error);
  }
}

/**
 * Runs a scenario once in virtual time, with only the faults that it causes itself. Resolves with what the
 * scenario returns. A failure has the same timeline as one of `explore()`.
 *
 * @example
 * it('catches up after a tunnel', () =>
 *   simulate(async (network) => {
 *     serveApp('https://example.test', startBackend);
 *     const chat = joinChat();
 *     await network.run(1000);
 *     network.device().goOffline(30_000);
 *     await network.heal(60_000);
 *     expect(chat.status).toBe('online');
 *   }));
 */
export async function simulate<Result>(
  scenario: Scenario<Result>,
  options: SimulateOptions = {},
): Promise<Awaited<Result>> {
  checkValue('simulate()', 'the scenario', scenario, A_FUNCTION);
  const settings = toSimulationSettings(options);
  const mark = markCall();
  let result!: Awaited<Result>;
  const keepResult: Scenario = async (network) => {
    result = await scenario(network);
  };
  try {
    await Exploration.begin(keepResult, settings, 'simulation').run();
    return result;
  } catch (error) {
    throw atCall(mark, error as Error);
  }
}
