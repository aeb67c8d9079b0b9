import { messageOf } from '../base/errors.js';
import { writeShared } from '../base/shared.js';
import { RunningTest } from '../installation/running-test.js';
import { intercept } from '../platform/patch.js';
import { internals, type RecordResult } from './internals.js';

/** Ends what each spec leaves unfinished. */
export function followTests(): void {
  const shared = writeShared<{ followsJasmine: true }>();
  // One copy of the package follows the specs for all.
  if (shared.followsJasmine) return;
  shared.followsJasmine = true;
  let test: RunningTest | undefined;

  // A helper's hooks are the outermost: this `beforeEach` runs first, and this `afterEach` last.
  beforeEach(() => {
    test = new RunningTest();
  });
  afterEach(() => test?.end());

  const prototype = internals().Spec?.prototype;
  if (!prototype) return;
  // Jasmine records a time-out before it runs the next hook.
  const handler: ProxyHandler<RecordResult> = {
    apply(record, spec, args: Parameters<RecordResult>): void {
      Reflect.apply(record, spec, args);
      const [, { error }] = args;
      if (error && messageOf(error).startsWith('Timeout - Async function')) test?.timeOut();
    },
  };
  intercept(prototype, 'addExpectationResult', 'watch for time-outs', handler);
}
