import { A_FUNCTION, checkValue } from '../base/checks.js';
import { usageErrorIn } from '../base/errors.js';
import { afterDelay } from '../base/real-clock.js';
import { atCall, markCall } from '../base/stack.js';
import type { Global } from '../base/global.js';
import { forwardSources } from '../platform/clock/sources.js';
import { watchRealRequests } from '../platform/node/http/real-requests.js';
import { currentInstallation, setInstallation } from '../installation/current.js';
import { patchGlobal } from '../installation/install.js';
import { Menu } from './faults/enabled-faults.js';
import type { Scenario } from './network.js';
import { toSettings, type ExploreOptions } from './options.js';
import { warn } from './report/errors.js';
import { countOf } from './report/timeline-text.js';
import { replay, wantedBy } from './search/replay.js';
import { CutShort, Runner } from './run/runner.js';
import { readSchedule } from './schedule/schedule.js';
import { Search } from './search/search.js';
import { Simulation } from './simulation/simulation.js';

export type { FaultKind } from './faults/kinds.js';
export type { Network, PendingTimer } from './network.js';
export type { ExploreOptions } from './options.js';
export type { ExploreError } from './report/errors.js';

/** What `explore()` resolves with. */
export interface ExploreResult {
  /** How many times the scenario ran. */
  runs: number;
  /** Whether each schedule of the chosen kinds and number of faults was tried. False if a limit left some out. */
  complete: boolean;
}

forwardSources();

/** Just under the 5 seconds that the runners give a test. */
const WARN_AFTER = 4500;

/** Puts back what the exploration under way has replaced. */
let leaveEarlier: (() => void) | undefined;

/**
 * Runs a scenario with no fault, then with each fault at each point, then with each pair, and so on.
 * Each run has a fresh installation, a virtual clock and seeded random numbers. Rejects with an
 * `ExploreError` for the smallest failure that it finds.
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
  const schedule = options.schedule === undefined ? undefined : readSchedule(options.schedule);
  // Its test has timed out.
  leaveEarlier?.();

  const mark = markCall();
  const bringBack = setAside();
  const world = new Simulation((settings.install.target ?? globalThis) as Global);
  world.hold(() => watchRealRequests(() => {}), globalThis);
  const menu = new Menu(schedule ? wantedBy(schedule) : settings);
  const runner = new Runner({ world, settings, menu, leave }, scenario);
  const search = new Search(runner);
  // With `maxTime`, the user has thought of the time.
  const cancelWarning =
    settings.maxTime === Infinity &&
    afterDelay(WARN_AFTER, () => warn(`still running. ${search.progress} ${TOO_LONG}`));
  let hasLeft = false;
  function leave(): void {
    if (hasLeft) return;
    [hasLeft, leaveEarlier] = [true, undefined];
    if (cancelWarning) cancelWarning();
    runner.stop();
    world.leave();
    bringBack();
  }
  leaveEarlier = leave;

  try {
    const complete = schedule ? (await replay(runner, schedule), true) : await search.all();
    return { runs: runner.runs, complete };
  } catch (error) {
    if (!(error instanceof CutShort)) throw atCall(mark, error as Error);
    const stopped = usageErrorIn(
      'explore()',
      `install(), reset() or uninstall() was called, as when its test has ended, after ${countOf(runner.runs, 'run')}. ${search.progress} ${TOO_LONG} A scenario needs none of those calls.`,
    );
    console.warn(stopped.message);
    throw atCall(mark, stopped);
  } finally {
    const leaks = hasLeft ? [] : world.loop.describeLeaks();
    leave();
    leaks.forEach((leak) => warn(leak));
  }
}

const TOO_LONG =
  "If the runner's time limit is too short for it, raise that, or give the option maxTime.";

/** Sets the test's own installation aside. Returns what brings it back. */
function setAside(): () => void {
  const outer = currentInstallation();
  if (!outer) return () => {};
  const { setup } = outer;
  if (setup.patched) setup.fakeClass.restore?.();
  setInstallation(undefined);
  return () => {
    if (setup.patched) patchGlobal(setup);
    setInstallation(outer);
  };
}
