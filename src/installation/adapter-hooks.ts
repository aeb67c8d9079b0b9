import { writeShared } from '../base/shared.js';
import type { Connection } from '../network/connection/connection.js';

/** Callbacks that an entry gives the core. They are shared, as the core may be another copy of the package. */
interface AdapterHooks {
  /** Called as the fake is about to be installed. */
  onInstall(): void;
  /** Called before `uninstall()` or `reset()` has changed anything. */
  onEnd(): void;
  /** Called for each socket that the application makes. */
  onConnection(connection: Connection): void;
  /** Fails the running test with an error from a later task. Returns whether a test took the error. */
  failTest(error: unknown): boolean;
}

export function adapterHooks(): Partial<AdapterHooks> {
  return writeShared<AdapterHooks>();
}
