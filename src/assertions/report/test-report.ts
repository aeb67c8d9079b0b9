// This folder writes the report that a failed test gets: its connections, their transcripts, and possible
// causes. The fake is often uninstalled before a runner tells of the failure, so a snapshot is taken first.
import { messageOf } from '../../base/errors.js';
import { adapterHooks } from '../../installation/adapter-hooks.js';
import { currentInstallation } from '../../installation/current.js';
import type { Installation } from '../../installation/installation.js';
import { snapshotOf, type Snapshot } from '../../installation/snapshot.js';
import { describeSnapshot } from './describe-snapshot.js';

/** Keeps what the running test would need to explain a failure. Each runner's entry has one. */
export class TestReport {
  /** Set while a test is running. */
  #hasFailed: (() => boolean) | undefined;
  /** Of the installation that has ended most recently in this test. */
  #lastSnapshot: Snapshot | undefined;
  /** Whether the test had failed by that snapshot. An installation that an `afterEach` makes later is then ignored. */
  #isFinal = false;
  /** Whether the test has run a search, which explains its own failures. */
  #hasExplored = false;

  begin(hasFailed: () => boolean): void {
    this.forget();
    this.#hasFailed = hasFailed;
    adapterHooks().onEnd = this.#onEnd;
  }

  /** The report of a test that has failed with these errors, or nothing if they have said it all. */
  write(errors: readonly unknown[]): string {
    const live = currentInstallation();
    const snapshot = live && !this.#isFinal ? snapshotToReport(live) : this.#lastSnapshot;
    // An installation that only stood by during a search has nothing to tell.
    const wasUnused = this.#hasExplored && snapshot?.count === 0;
    this.forget();
    if (!snapshot || wasUnused) return '';
    return attempt(() => describeSnapshot(snapshot, errors.map(messageOf).join('\n'))) ?? '';
  }

  forget(): void {
    this.#hasFailed = undefined;
    this.#lastSnapshot = undefined;
    this.#isFinal = false;
    this.#hasExplored = false;
  }

  readonly #onEnd = (): void => {
    if (!this.#hasFailed || this.#isFinal) return;
    const installation = currentInstallation()!;
    if (installation.errorHandler.explainsFailures) {
      this.#hasExplored = true;
      return;
    }
    this.#lastSnapshot = snapshotToReport(installation);
    this.#isFinal = this.#hasFailed();
  };
}

function snapshotToReport(installation: Installation): Snapshot | undefined {
  const { options, errorHandler } = installation;
  return options.report === false || errorHandler.explainsFailures
    ? undefined
    : attempt(() => snapshotOf(installation));
}

/** A test may have left anything in place of a global or a socket. The report must then give up, and not throw. */
function attempt<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}
