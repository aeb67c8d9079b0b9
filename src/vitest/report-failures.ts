import { beforeEach } from 'vitest';
import { TestReport } from '../assertions/report/test-report.js';

export function reportFailures(): void {
  const report = new TestReport();
  try {
    beforeEach(({ task, onTestFailed }) => {
      report.begin(() => task.result?.state === 'fail');
      onTestFailed(() => {
        const errors = task.result?.errors ?? [];
        const text = report.write(errors);
        const last = errors.at(-1);
        if (!text || !last) return;
        const { message, stack } = last;
        // A condition for retries is matched against the message, which must then stay the test's own.
        if (typeof message !== 'string' || typeof task.retry === 'object') {
          last.diff = `${last.diff ?? ''}\n\n${text}`.trimStart();
          last.stack = `${stack ?? ''}\n\n${text}`;
          return;
        }
        // Some reporters print the message, and others the stack.
        last.message = `${message}\n\n${text}`;
        if (stack) {
          last.stack = stack.includes(message)
            ? stack.replace(message, () => last.message)
            : `${stack}\n\n${text}`;
        }
      });
    });
  } catch {
    // Imported while a test runs, when it is too late for a hook.
  }
}
