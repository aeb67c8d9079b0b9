// How a run gets an installation of its own, and what becomes of the test's installation meanwhile.
import { currentInstallation, setInstallation } from '../../installation/current.js';
import { installWith, patchGlobal, uninstall } from '../../installation/install.js';
import type { Installation } from '../../installation/installation.js';
import { Setup } from '../../installation/setup.js';
import type { Driver } from '../../network/scheduler/driver.js';
import type { RunContext } from './plan.js';

/** What an installation needs of its run. */
export interface InstallationHooks {
  readonly driver: Driver;
  /** Somebody has called `install()`, `reset()` or `uninstall()`. */
  onInstallCall(): void;
  /** A listener or a later task has thrown. */
  onError(error: unknown): void;
}

export function installForRun(
  { simulation, settings }: RunContext,
  { driver, onInstallCall, onError }: InstallationHooks,
): Installation {
  const setup = new Setup(settings.install);
  setup.patchKeeper = simulation;
  setup.events.on('beforeChange', onInstallCall);
  const installation = installWith(setup);
  installation.errorHandler = { report: onError, explainsFailures: true };
  installation.network.scheduler.handTo(driver);
  return installation;
}

/** Does nothing if another installation has taken the place of the run's. */
export function uninstallForRun(installation: Installation): void {
  if (currentInstallation() === installation) uninstall();
}

/** Sets the test's own installation aside, if it has one. Returns a function that brings it back. */
export function suspendTestInstallation(): () => void {
  const installation = currentInstallation();
  if (!installation) return () => {};
  const { setup } = installation;
  if (setup.patched) setup.fakeClass.restore?.();
  setInstallation(undefined);
  return () => {
    if (setup.patched) patchGlobal(setup);
    setInstallation(installation);
  };
}
