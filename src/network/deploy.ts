// One step of a rolling deploy, as Kubernetes and similar platforms make it.
import { afterDelayOnEitherClock, afterDelayOnTestClock } from '../base/test-clock.js';
import { runOn } from './current-host.js';
import { NETWORK } from './host.js';
import type { ServerInstance } from './server-instance.js';
import type { ServerProcess } from './server-process.js';
import type { ServerNetwork } from './server-program.js';

/** How long a process has between SIGTERM and being killed. */
const GRACE_PERIOD_MS = 30_000;
/** How often we look whether a process has run out of work. */
const CHECK_INTERVAL_MS = 10;
/** The same in a simulation, where each look is a point for the search to try. */
const SIMULATED_CHECK_INTERVAL_MS = 1000;

/** Hears what a deploy is about to do. */
export interface DeployObserver {
  onSignal?(instance: ServerInstance): void;
  onKill?(instance: ServerInstance): void;
}

/** Stops the instance's process in good order, and starts a new one. */
export async function deployInstance(
  instance: ServerInstance,
  network: ServerNetwork,
  observer: DeployObserver,
): Promise<void> {
  // A process that is still starting has not added its listener for the signal yet.
  if (instance.process?.isListening === false) await instance.start();
  const { process } = instance;
  if (process) {
    const ended = new Promise<void>((resolve) => process.own(resolve));
    instance.drain();
    terminate(instance, process, network, observer);
    await ended;
    if (!instance.group.isStopped) await afterPendingTasks(network);
  }
  await instance.start();
}

function terminate(
  instance: ServerInstance,
  process: ServerProcess,
  network: ServerNetwork,
  observer: DeployObserver,
): void {
  const kill = (): void => {
    observer.onKill?.(instance);
    process.end();
  };
  observer.onSignal?.(instance);
  if (!process.listensFor('SIGTERM')) return kill();

  process.own(runOn(NETWORK, () => afterDelayOnTestClock(GRACE_PERIOD_MS, kill)));
  try {
    process.emit('SIGTERM', 'SIGTERM');
  } catch (error) {
    kill();
    throw error;
  }
  exitWhenIdle(process, network);
}

/** Node exits by itself once nothing is left to wait for, and many servers rely on that after `close()`. */
function exitWhenIdle(process: ServerProcess, network: ServerNetwork): void {
  const { scheduler } = network;
  const check = (): void => {
    if (process.hasEnded) return;
    if (!process.hasWork) process.emit('beforeExit', 0);
    if (!process.hasWork) return process.exit();
    const checkAgain = (): void => {
      disown();
      exitWhenIdle(process, network);
    };
    const cancel = runOn(NETWORK, () =>
      scheduler.passesTime
        ? afterDelayOnTestClock(SIMULATED_CHECK_INTERVAL_MS, checkAgain)
        : afterDelayOnEitherClock(CHECK_INTERVAL_MS, checkAgain),
    );
    const disown = process.own(cancel);
  };
  // In a task of its own, by when the ticks and promises of the process have run.
  if (!process.hasEnded) scheduler.post(check);
}

/** Resolves when the clients have learnt that the process has gone, or when the network ends. */
function afterPendingTasks(network: ServerNetwork): Promise<void> {
  return new Promise((resolve) => {
    const forget = network.atEnd(resolve);
    network.scheduler.post(() => {
      forget();
      resolve();
    });
  });
}
