import { writeShared } from '../base/shared.js';
import type { Connection } from '../network/connection/connection.js';

/** Where the entries above the core hear from it, whichever copy of the package is at work. */
interface AdapterHooks {
  /** Set by the Jest adapter. */
  onInstall(): void;
  /** Set by the runners' adapters. Comes before `uninstall()` or `reset()` has changed anything. */
  onEnd(): void;
  /** Set by the page script. */
  onConnection(connection: Connection): void;
  /** Set by the Jasmine and Vitest adapters. Returns whether a test took the error. */
  failTest(error: unknown): boolean;
}

export function adapterHooks(): Partial<AdapterHooks> {
  return writeShared<AdapterHooks>();
}
