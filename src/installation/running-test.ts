// Which tests are running, as the runners' entries see it. Work that is meant to end within a test, such
// as `withMock()`, registers here, and is stopped if the test ends first.
import { forEachThenThrow } from '../base/errors.js';
import { readShared, writeShared } from '../base/shared.js';
import { sweepPatches } from '../platform/patch.js';

/** Why a test no longer waits for its work. */
export type TestEnding = 'timed out' | 'finished';

interface Work {
  /** Under `test.concurrent`, any of the tests that were running may have begun the work. */
  readonly possibleOwners: Set<RunningTest>;
  stop(ending: TestEnding): void;
}

/** Shared, since the runner's entry may be another copy of the package than the one that a test imports. */
interface Shared {
  runningTests: Set<RunningTest>;
}

/** One test, from before its first `beforeEach` until after its last `afterEach`. */
export class RunningTest {
  readonly work = new Set<Work>();

  constructor() {
    // Some runners remove a test's spies only after its last hook.
    sweepPatches();
    (writeShared<Shared>().runningTests ??= new Set()).add(this);
  }

  /** Stops the test's work at once, so that its `afterEach` hooks find the real globals. */
  timeOut(): void {
    this.#stopWork('timed out');
  }

  /** Throws what the stopped work had still to tell the test. */
  end(): void {
    readShared<Shared>()?.runningTests?.delete(this);
    try {
      this.#stopWork('finished');
    } finally {
      sweepPatches();
    }
  }

  #stopWork(ending: TestEnding): void {
    const newestFirst = [...this.work].reverse();
    this.work.clear();
    forEachThenThrow(newestFirst, (work) => {
      work.possibleOwners.delete(this);
      if (work.possibleOwners.size === 0) work.stop(ending);
    });
  }
}

/**
 * Calls `stop` when the running test ends or times out. With no test running, as in `beforeAll`, `stop` is
 * never called. Returns a function to call when the work has finished by itself.
 */
export function stopWithTest(stop: (ending: TestEnding) => void): () => void {
  const work: Work = { possibleOwners: new Set(readShared<Shared>()?.runningTests), stop };
  for (const test of work.possibleOwners) test.work.add(work);
  return () => {
    for (const test of work.possibleOwners) test.work.delete(work);
  };
}
