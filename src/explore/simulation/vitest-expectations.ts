// A failed `expect.soft()` would fail the whole test. It has to fail one run instead, so that its schedule is known.
import { combineUndos, type Undo } from '../../base/disposer.js';
import { replaceMembers } from '../../platform/patch.js';

type Expect = (...args: unknown[]) => unknown;
type VitestGlobal = { __vitest_worker__?: { current?: { context?: { expect?: Expect } } } };

/** Vitest keeps the `expect` that tests import here, also without the option `globals`. */
const GLOBAL_EXPECT = Symbol.for('expect-global');

/** Makes Vitest's `expect.soft()` throw as `expect()` does. */
export function makeSoftExpectationsThrow(): Undo {
  const worker = (globalThis as VitestGlobal).__vitest_worker__;
  if (!worker) return () => {};
  const imported = Reflect.get(globalThis, GLOBAL_EXPECT) as Expect | undefined;
  const expects = [imported, worker.current?.context?.expect].filter((each) => each !== undefined);
  return combineUndos(
    expects.map((expect) =>
      replaceMembers(expect, { soft: (...args: unknown[]) => expect(...args) }),
    ),
  );
}
