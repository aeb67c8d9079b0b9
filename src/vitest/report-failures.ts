import { beforeEach } from 'vitest';
import { TestReport } from '../assertions/report/test-report.js';

/** An error as Vitest has serialised it for its reporters. */
interface RecordedError {
  message: string;
  stack?: string;
  diff?: string;
}

/** Adds the report to the last error of each test that fails. */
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
        // A condition for retries is matched against the message, which must then stay the test's own.
        const mustKeepMessage = typeof last.message !== 'string' || typeof task.retry === 'object';
        if (mustKeepMessage) appendToDiff(last, text);
        else appendToMessage(last, text);
      });
    });
  } catch {
    // The entry was imported while a test runs, when it is too late for a hook.
  }
}

function appendToDiff(error: RecordedError, text: string): void {
  error.diff = `${error.diff ?? ''}\n\n${text}`.trimStart();
  error.stack = `${error.stack ?? ''}\n\n${text}`;
}

/** Some reporters print the message and others the stack, so both get the text. */
function appendToMessage(error: RecordedError, text: string): void {
  const { message, stack } = error;
  error.message = `${message}\n\n${text}`;
  if (!stack) return;
  error.stack = stack.includes(message)
    ? stack.replace(message, () => error.message)
    : `${stack}\n\n${text}`;
}
