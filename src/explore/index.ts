import { A_FUNCTION, checkValue } from '../base/checks.js';
import { mistakeIn } from '../base/errors.js';
import { afterDelay } from '../base/real-clock.js';
import { atCall, markCall } from '../base/stack.js';
import { patchNodeHttp } from '../patches/node-http/patch.js';
import { watchRealRequests } from '../patches/node-http/real-requests.js';
import { currentInstallation, setInstallation } from '../registry/current.js';
import { patchGlobal } from '../registry/install.js';
import { layOver } from './world/clock/globals.js';
import { VirtualTime } from './world/clock/virtual-time.js';
import { catchStrayErrors, makeJasmineThrow } from './world/failures.js';
import type { Scenario } from './network.js';
import { toSettings, type ExploreOptions } from './options.js';
import { EventLoop } from './world/real-work/event-loop.js';
import { countOf, warn } from './report/errors.js';
import { Run, type Stage } from './search/run.js';
import { readSchedule } from './search/schedule.js';
import { Search, type ExploreResult } from './search/search.js';

export type { ExploreOptions } from './options.js';
export type { ExploreError } from './report/errors.js';
export type { Network } from './network.js';
export type { FaultKind } from './search/schedule.js';
export type { ExploreResult } from './search/search.js';

/** Just under the 5 seconds that the runners give a test. */
const WARN_AFTER = 4500;

/** Puts back what the exploration under way has replaced. */
let leaveEarlier: (() => void) | undefined;

/**
 * Runs a scenario with no fault, then with each fault at each point, then with each pair, and so on.
 * Each run has a fresh installation, a virtual clock and a seeded `Math.random`. Rejects with an
 * `ExploreError` for the first that fails, which is a smallest one.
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
  const time = new VirtualTime();
  const loop = new EventLoop(time);
  const stage: Stage = { time, loop, settings, awaitsSocket: true, leave };
  let run: Run | undefined;
  const search: Search = new Search(async (choices) => {
    run = new Run(stage, choices);
    const outcome = await run.play(scenario);
    if (!outcome.cutShort) return outcome;
    const error = mistakeIn(
      'explore()',
      `install(), reset() or uninstall() was called, as when its test has ended, after ${countOf(search.runs, 'run')}. ${search.progress} ${TOO_LONG} A scenario needs none of those calls.`,
    );
    console.warn(error.message);
    throw error;
  }, settings);

  const undos = [
    () => loop.stop(),
    setAside(),
    layOver(time),
    // Held for all runs, since making them anew is a good part of a short one. Alone they do nothing.
    patchNodeHttp(),
    watchRealRequests(() => {}),
    makeJasmineThrow(),
    catchStrayErrors((error) => run?.fail(error)),
    afterDelay(WARN_AFTER, () => warn(`still running. ${search.progress} ${TOO_LONG}`)),
  ];
  function leave(): void {
    if (leaveEarlier === leave) leaveEarlier = undefined;
    run?.end();
    for (const undo of undos.splice(0).reverse()) undo();
  }
  leaveEarlier = leave;

  try {
    return await (schedule ? search.one(schedule) : search.all());
  } catch (error) {
    throw atCall(mark, error as Error);
  } finally {
    const realTimers = leaveEarlier === leave && loop.describeRealTimers();
    leave();
    if (realTimers) warn(realTimers);
  }
}

const TOO_LONG =
  "If the runner's time limit is too short for it, raise that, or lower the option faults or maxRuns.";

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
