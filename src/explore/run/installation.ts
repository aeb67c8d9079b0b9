// Each run gets an installation of its own, and another one stands in between the runs.
import type { Undo } from '../../base/disposer.js';
import { currentInstallation } from '../../installation/current.js';
import type { InstallOptions } from '../../installation/install-options.js';
import { installWith, suspendInstallation, uninstall } from '../../installation/install.js';
import type { Installation } from '../../installation/installation.js';
import type { PatchKeeper } from '../../installation/patch-keeper.js';
import { ServedUrls } from '../../installation/served-urls.js';
import { Setup } from '../../installation/setup.js';
import type { Driver } from '../../network/scheduler/driver.js';
import { RunDriver } from './driver.js';

/** What an installation needs of its run. */
export interface InstallationHooks {
  readonly driver: Driver;
  /** A listener or a later task has thrown. */
  onError(error: unknown): void;
}

/**
 * Keeps the fake installed from the start of a search to its end. Between two runs it is an idle
 * installation, whose tasks never run. So what a client of an ended run still sends goes nowhere.
 */
export class RunInstaller {
  readonly #options: InstallOptions;
  readonly #patchKeeper: PatchKeeper;
  readonly #onInstallCall: () => void;
  readonly #servedUrls = new ServedUrls();
  readonly #idle: Installation;
  /** Set while a run is installed. */
  #resumeIdle: Undo | undefined;
  #isUninstalling = false;

  /** `onInstallCall` hears that somebody else has called `install()`, `reset()` or `uninstall()`. */
  constructor(options: InstallOptions, patchKeeper: PatchKeeper, onInstallCall: () => void) {
    this.#options = options;
    this.#patchKeeper = patchKeeper;
    this.#onInstallCall = onInstallCall;
    const ignore = (): void => {};
    this.#idle = this.#install({ driver: new RunDriver(ignore), onError: ignore });
  }

  installForRun(hooks: InstallationHooks): Installation {
    this.#resumeIdle = suspendInstallation();
    return this.#install(hooks);
  }

  /** Does nothing if no run is installed. */
  uninstallRun(): void {
    const resumeIdle = this.#resumeIdle;
    if (!resumeIdle) return;
    this.#resumeIdle = undefined;
    try {
      this.#uninstall();
    } finally {
      resumeIdle();
    }
  }

  dispose(): void {
    this.uninstallRun();
    if (currentInstallation() === this.#idle) this.#uninstall();
  }

  #install({ driver, onError }: InstallationHooks): Installation {
    const setup = new Setup(this.#options);
    setup.patchKeeper = this.#patchKeeper;
    setup.servedUrls = this.#servedUrls;
    setup.events.on('beforeChange', () => {
      if (!this.#isUninstalling) this.#onInstallCall();
    });
    const installation = installWith(setup);
    installation.errorHandler = { report: onError, explainsFailures: true };
    installation.network.scheduler.handTo(driver);
    return installation;
  }

  #uninstall(): void {
    this.#isUninstalling = true;
    try {
      if (currentInstallation()) uninstall();
    } finally {
      this.#isUninstalling = false;
    }
  }
}
