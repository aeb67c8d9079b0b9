// In `setupFiles` Jest has no hooks yet, and no hook can tell whether its test has failed. So this
// watches jest-circus's own record of the running test. Under another runner it finds none.
import { TestReport } from '../assertions/report/test-report.js';

type CircusTest = { errors: unknown[] } | null;

export function reportFailures(): void {
  const key = Object.getOwnPropertySymbols(globalThis).find(
    ({ description }) => description === 'JEST_STATE_SYMBOL',
  );
  const state = key && (Reflect.get(globalThis, key) as object | undefined);
  const field = state && Object.getOwnPropertyDescriptor(state, 'currentlyRunningTest');
  // With a setter, another copy of this package is watching.
  if (!field || field.set) return;

  const report = new TestReport();
  let running: CircusTest = null;
  function set(test: CircusTest): void {
    if (!test && running?.errors.length) {
      // An entry is an error, or an error and the place of its test.
      const text = report.write(running.errors.flat());
      if (text) running.errors.push(Object.assign(new Error(text), { stack: text }));
    }
    if (test) report.begin(() => test.errors.length > 0);
    else report.forget();
    running = test;
  }
  Object.defineProperty(state, 'currentlyRunningTest', { get: () => running, set });
  set(field.value as CircusTest);
}
