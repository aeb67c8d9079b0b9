// No hook can tell whether its spec has failed, and `--parallel` lets no helper add a reporter. So
// this file wraps the method with which a spec records its failures.
import { readShared, writeShared } from '../base/shared.js';
import { TestReport } from '../assertions/report/test-report.js';
import { internals } from './internals.js';

export function reportFailures(): void {
  const prototype = internals().Spec?.prototype;
  const record = prototype?.addExpectationResult;
  if (!prototype || !record) return printReports();
  // The mark shows that another copy of this package has wrapped the method.
  if ('wsDouble' in record) return;

  const report = new TestReport();
  let isReportDue = false;
  beforeEach(() => {
    isReportDue = true;
    report.begin(() => false);
  });

  // This `afterEach` is the last to run. A spec whose `beforeAll` has failed runs neither hook, and gets no report.
  afterEach(() => {
    isReportDue = false;
    report.forget();
  });

  const recordWithReport: typeof record = function (this: unknown, passed, data, isError) {
    if (passed) return record.call(this, passed, data, isError);
    // Left to itself, Jasmine would take a stack that begins in this wrapper.
    if (!data.error && !data.errorForStack && 'captureStackTrace' in Error) {
      data.errorForStack = new Error();
      Error.captureStackTrace(data.errorForStack, recordWithReport);
    }
    if (!isReportDue) return record.call(this, passed, data, isError);
    isReportDue = false;
    const message = report.write([data, data.error]);
    try {
      record.call(this, passed, data, isError);
    } finally {
      // Recorded as an error, the report does not trigger `stopSpecOnExpectationFailure`. A plain object has no stack.
      const entry = { matcherName: '', passed, message, error: { message } };
      if (message) record.call(this, false, entry, true);
    }
  };
  prototype.addExpectationResult = Object.assign(recordWithReport, { wsDouble: true });
}

type Shared = { printsReports: true };

/** Where Jasmine hides its class of specs, a reporter prints the report as the spec ends. */
function printReports(): void {
  if (readShared<Shared>()?.printsReports) return;
  const report = new TestReport();
  try {
    jasmine.getEnv().addReporter({
      specDone({ fullName, failedExpectations }): void {
        const text = failedExpectations.length > 0 ? report.write(failedExpectations) : '';
        if (text) console.log(`\n${fullName}\n${text}`);
        report.forget();
      },
    });
  } catch {
    // Under `--parallel`, a helper may not add a reporter.
    return;
  }
  writeShared<Shared>().printsReports = true;
  beforeEach(() => report.begin(() => false));
}
