import { beforeEach } from 'vitest';
import { RunningTest } from '../installation/running-test.js';
import { whenAborted } from '../installation/signal.js';

/** Ends what each test leaves unfinished. */
export function followTests(): void {
  try {
    beforeEach(({ signal, onTestFinished }) => {
      const test = new RunningTest();
      // From version 3.2 on, Vitest aborts this signal when the test times out.
      const stopListening = signal ? whenAborted(signal, () => test.timeOut()) : undefined;
      // This is the first such callback, so it runs after the others and after each `afterEach`.
      onTestFinished(() => {
        stopListening?.();
        test.end();
      });
    });
  } catch {
    // The entry was imported while a test runs, when it is too late for a hook.
  }
}
