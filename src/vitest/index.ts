import { forwardSources } from '../platform/clock/sources.js';
import { placeForwarder } from '../platform/websocket/forwarder.js';
import { expect, onTestFinished } from 'vitest';
import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../assertions/matchers/connection-matchers.js';
import { expectExtension } from '../assertions/matchers/expect-extension.js';
import { adapterHooks } from '../installation/adapter-hooks.js';
import { reportFailures } from './report-failures.js';

export * from '../index.js';

declare module 'vitest' {
  interface Assertion<T = any>
    extends ConnectionMatchers<void>, AsyncConnectionMatchers<Promise<void>> {}
}

placeForwarder();
forwardSources();
expect.extend(expectExtension() as Parameters<typeof expect.extend>[0]);
reportFailures();

// Vitest reports an uncaught exception apart from the tests, and would show the guilty one as passed.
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
