// No hook can tell whether its spec has failed, and `--parallel` lets no helper add a reporter. So
// this listens where a spec records its failures.
import { readShared, writeShared } from '../base/shared.js';
import { TestReport } from '../assertions/report/test-report.js';
import { internals } from './internals.js';

export function reportFailures(): void {
  const prototype = internals().Spec?.prototype;
  const record = prototype?.addExpectationResult;
  if (!prototype || !record) return printReports();
  if ('wsDouble' in record) return;

  const report = new TestReport();
  let isDue = false;
  beforeEach(() => {
    isDue = true;
    report.begin(() => false);
  });

  // This one is the last to run. A spec whose `beforeAll` has failed runs neither.
  afterEach(() => {
    isDue = false;
    report.forget();
  });

  const recordWithReport: typeof record = function (this: unknown, passed, data, isError) {
    if (passed) return record.call(this, passed, data, isError);
    // Or Jasmine would take a stack that begins here.
    if (!data.error && !data.errorForStack && 'captureStackTrace' in Error) {
      Error.captureStackTrace((data.errorForStack = new Error()), recordWithReport);
    }
    if (!isDue) return record.call(this, passed, data, isError);
    isDue = false;
    const message = report.write([data, data.error]);
    try {
      record.call(this, passed, data, isError);
    } finally {
      // As an error, so that it stops no spec; and as one with no stack.
      const entry = { matcherName: '', passed, message, error: { message } };
      if (message) record.call(this, false, entry, true);
    }
  };
  prototype.addExpectationResult = Object.assign(recordWithReport, { wsDouble: true });
}

type Shared = { printsReports: true };

/** Where a spec is out of reach, a reporter prints the report as the spec ends. */
function printReports(): void {
  if (readShared<Shared>()?.printsReports) return;
  const report = new TestReport();
  try {
    jasmine.getEnv().addReporter({
      specDone({ fullName, failedExpectations }): void {
        const text = failedExpectations.length > 0 && report.write(failedExpectations);
        if (text) console.log(`\n${fullName}\n${text}`);
        report.forget();
      },
    });
  } catch {
    return; // Under `--parallel`.
  }
  writeShared<Shared>().printsReports = true;
  beforeEach(() => report.begin(() => false));
}
