import { currentHost, runOn } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import { isServerProcess } from '../../../network/server-process.js';
import type { Dependency } from '../dependency.js';

/** Runs a dependency's `onCrash` once for each server that has used the dependency and then died. */
export class CrashHook {
  readonly #dependency: Dependency;
  readonly #name: string;
  readonly #onCrash: () => unknown;
  readonly #users = new WeakSet<Host>();
  /** Set while `onCrash` is at work. Never rejects. */
  #running: Promise<void> | undefined;

  constructor(dependency: Dependency, dependencyName: string, onCrash: () => unknown) {
    this.#dependency = dependency;
    this.#name = `${dependencyName}.onCrash`;
    this.#onCrash = onCrash;
  }

  /** Whether the running code is that of `onCrash`. */
  get isCalling(): boolean {
    return this.#running !== undefined && currentHost() === this.#dependency.host;
  }

  noteUser(caller: Host | undefined): void {
    if (!isServerProcess(caller) || this.#users.has(caller)) return;
    this.#users.add(caller);
    caller.own(() => {
      if (this.#dependency.installation.isActive) runOn(this.#dependency.host, () => this.#run());
    });
  }

  /** Runs `action` now, or else when `onCrash` has finished. */
  whenFinished(action: () => unknown): unknown {
    return this.#running ? this.#running.then(action) : action();
  }

  #run(): void {
    const { work, host, installation } = this.#dependency;
    const end = work.begin({ host, name: this.#name, args: [], isWanted: () => true });
    const running = Promise.resolve(this.#running)
      .then(() => this.#onCrash())
      .catch((error) => installation.network.report(error))
      .then(() => {
        if (this.#running === running) this.#running = undefined;
        end();
      });
    this.#running = running;
  }
}
