// The entry `ws-double/vitest`. Loading it adds the matchers, adds a report to each test that fails
// (report-failures.ts), and ends what a test leaves unfinished (follow-tests.ts).
import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../assertions/matchers/connection-matchers.js';
import { expectExtension } from '../assertions/matchers/expect-extension.js';
import { adapterHooks } from '../installation/adapter-hooks.js';
import { forwardSources } from '../platform/clock/sources.js';
import { forwardWebSocket } from '../platform/websocket/forwarder.js';
import { followTests } from './follow-tests.js';
import { reportFailures } from './report-failures.js';
import { expect, onTestFinished } from 'vitest';

export * from '../index.js';

declare module 'vitest' {
  interface Assertion<T = any>
    extends ConnectionMatchers<void>, AsyncConnectionMatchers<Promise<void>> {}
}

forwardWebSocket();
forwardSources();
expect.extend(expectExtension() as Parameters<typeof expect.extend>[0]);
reportFailures();
followTests();

// Vitest reports an uncaught exception apart from the tests, and would show the test that caused it as passed.
adapterHooks().failTest = (error): boolean => {
  try {
    onTestFinished(() => {
      throw error;
    });
    return true;
  } catch {
    return false; // No test is running.
  }
};
