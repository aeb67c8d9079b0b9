// In `setupFiles` Jest has no hooks yet, and no hook can tell whether its test has failed. So this file
// watches jest-circus's own record of the running test. Under another runner there is no such record.
import { TestReport } from '../assertions/report/test-report.js';
import { RunningTest } from '../installation/running-test.js';
import { intercept, replaceAccessor } from '../platform/patch.js';

interface CircusTest {
  /** An entry is an error, or a pair of an error and the place of its test. */
  readonly errors: unknown[];
  readonly concurrent?: boolean;
  /** Set once the test has ended or been skipped. */
  readonly status?: string | null;
  readonly parent: { children: Partial<CircusTest>[] };
}

const FIELD = 'currentlyRunningTest';

/**
 * Where a stack has no frame, Jest takes only its first line for the message, and `--noStackTrace` drops
 * the rest. Jest never prints a frame of Node's internals, so this one ends the message unseen.
 */
const HIDDEN_FRAME = '    at report (node:internal/ws-double:1:1)';

/** Ends what each test leaves unfinished, and adds the report to each test that fails. */
export function followTests(): void {
  const state = circusState();
  const field = state && Object.getOwnPropertyDescriptor(state, FIELD);
  // A setter shows that another copy of this package is watching.
  if (!field || field.set) return;

  const report = new TestReport();
  const begun = new Map<CircusTest, RunningTest>();
  let current: CircusTest | null = null;

  function begin(test: CircusTest): void {
    report.begin(() => test.errors.length > 0);
    const running = begun.get(test) ?? new RunningTest();
    begun.set(test, running);
    onTimeOut(test, () => chargeErrorsTo(test, () => running.timeOut()));
  }

  function endFinishedTests(): void {
    for (const [test, running] of begun) {
      if (!hasFinished(test)) continue;
      begun.delete(test);
      chargeErrorsTo(test, () => running.end());
    }
    if (current?.errors.length) addReport(current, report.write(current.errors.flat()));
    report.forget();
  }

  function set(test: CircusTest | null): void {
    if (test) begin(test);
    else endFinishedTests();
    current = test;
  }
  replaceAccessor(state, FIELD, { get: () => current, set });
  set(field.value as CircusTest | null);
}

function circusState(): object | undefined {
  const key = Object.getOwnPropertySymbols(globalThis).find(
    ({ description }) => description === 'JEST_STATE_SYMBOL',
  );
  return key && (Reflect.get(globalThis, key) as object | undefined);
}

/** Before version 30, Jest starts all concurrent tests at once, and then records them one at a time. */
function hasFinished(test: CircusTest): boolean {
  if (!test.concurrent) return Boolean(test.status);
  return test.parent.children.every(({ concurrent, status }) => !concurrent || status);
}

/** Jest records a time-out of the test, or of one of its hooks, before it runs the next hook. */
function onTimeOut(test: CircusTest, listener: () => void): void {
  intercept<unknown[]['push']>(test.errors, 'push', 'watch', (push, errors, entries) => {
    const length = Reflect.apply(push, errors, entries);
    const [error] = entries.flat();
    if (typeof error === 'string' && error.startsWith('Exceeded timeout')) listener();
    return length;
  });
}

/** An error that got into jest-circus's own code would end the whole file. */
function chargeErrorsTo(test: CircusTest, action: () => void): void {
  try {
    action();
  } catch (error) {
    test.errors.push(error);
  }
}

function addReport(test: CircusTest, text: string): void {
  if (text) test.errors.push(Object.assign(new Error(text), { stack: `${text}\n${HIDDEN_FRAME}` }));
}
