import { messageOf } from '../../base/errors.js';
import { adapterHooks } from '../../installation/adapter-hooks.js';
import { currentInstallation } from '../../installation/current.js';
import type { Installation } from '../../installation/installation.js';
import { snapshotOf, type Snapshot } from '../../installation/snapshot.js';
import { describeSnapshot } from './describe-snapshot.js';

/** Keeps what the running test would need to explain a failure. Each runner's entry has one. */
export class TestReport {
  #hasFailed: (() => boolean) | undefined;
  #ended: Snapshot | undefined;
  /** The test failed in that scene, and not in one that an `afterEach` has begun since. */
  #isFinal = false;
  /** `explore()` has had installations of its own, and tells their story itself. */
  #hasExplored = false;

  begin(hasFailed: () => boolean): void {
    this.forget();
    this.#hasFailed = hasFailed;
    adapterHooks().onEnd = this.#onEnd;
  }

  /** The report of a test that has failed with these errors, or nothing if they have said it all. */
  write(errors: readonly unknown[]): string {
    const live = currentInstallation();
    const scene = live && !this.#isFinal ? sceneToReport(live) : this.#ended;
    const isBesideThePoint = this.#hasExplored && scene?.count === 0;
    this.forget();
    if (!scene || isBesideThePoint) return '';
    return attempt(() => describeSnapshot(scene, errors.map(messageOf).join('\n'))) ?? '';
  }

  forget(): void {
    this.#hasFailed = this.#ended = undefined;
    this.#isFinal = this.#hasExplored = false;
  }

  readonly #onEnd = (): void => {
    if (!this.#hasFailed || this.#isFinal) return;
    const installation = currentInstallation()!;
    if (installation.errorHandler.explainsFailures) {
      this.#hasExplored = true;
      return;
    }
    this.#ended = sceneToReport(installation);
    this.#isFinal = this.#hasFailed();
  };
}

function sceneToReport(installation: Installation): Snapshot | undefined {
  const { options, errorHandler } = installation;
  return options.report === false || errorHandler.explainsFailures
    ? undefined
    : attempt(() => snapshotOf(installation));
}

/** A test may have left anything in place of a global or a socket. Its verdict goes before the report. */
function attempt<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}
