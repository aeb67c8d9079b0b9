// How a run gets an installation of its own, and what becomes of the test's installation meanwhile.
import { currentInstallation, setInstallation } from '../../installation/current.js';
import { installFor, patchGlobal, uninstall } from '../../installation/install.js';
import type { Installation } from '../../installation/installation.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Driver } from '../../network/scheduler/driver.js';
import type { Subjects } from '../faults/subjects.js';
import type { RunContext } from './plan.js';

/** What an installation tells its run, and asks of it. */
export interface InstallationHooks {
  readonly driver: Driver;
  /** Somebody has called `install()`, `reset()` or `uninstall()`. */
  onInstallCall(): void;
  /** A listener or a later task has thrown. */
  onError(error: unknown): void;
  onCrashableServer(server: Subjects['server']): void;
  wasEndedByFault(connection: Connection): boolean;
  isOffline(): boolean;
}

export function installForRun(
  { simulation, settings }: RunContext,
  hooks: InstallationHooks,
): Installation {
  return installFor(
    {
      driver: hooks.driver,
      passesTime: true,
      giveWay: hooks.onInstallCall,
      report: hooks.onError,
      wasEndedByFault: hooks.wasEndedByFault,
      isOffline: hooks.isOffline,
      canCrash: hooks.onCrashableServer,
      alsoHold: (patch, global) => simulation.keepPatch(patch, global),
    },
    settings.install,
  );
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
