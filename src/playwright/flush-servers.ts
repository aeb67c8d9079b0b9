import { usageErrorIn } from '../base/errors.js';
import { requireInstallation } from '../installation/current.js';
import type { Waits } from '../installation/waits.js';
import { Flush } from '../network/scheduler/flush.js';
import { contexts } from './contexts.js';

const CALL = 'flushServersAsync()';
const MAX_ROUNDS = 10_000;

/** Waits until the servers and the pages have nothing more to send to each other. */
export async function flushServersAsync(): Promise<void> {
  const { network, waits } = requireInstallation(CALL);
  let previousActivity: number | undefined;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    await new Flush(network.scheduler, CALL).inTasks();
    const activity = await syncPages(waits);
    if (activity === previousActivity) return;
    previousActivity = activity;
  }
  throw usageErrorIn(
    CALL,
    `stopped after ${MAX_ROUNDS} rounds. A server and a page seem to answer each other for ever. Let one of them stop.`,
  );
}

/** Waits until every page has acted on what it was sent. The result is the same as before if nothing has happened. */
function syncPages(waits: Waits): Promise<number> {
  const timeoutMs = waits.timeoutOf(CALL, undefined);
  const wait = waits.start<number>(CALL, timeoutMs, () =>
    wait.fail(`a page did not answer in ${timeoutMs} ms. Is it busy, or paused?`),
  );
  void Promise.all(contexts.bridges.map((bridge) => bridge.sync())).then((activities) =>
    wait.resolve(activities.reduce((sum, activity) => sum + activity, 0)),
  );
  return wait.promise;
}
