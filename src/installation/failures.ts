import { inNextTask, type Cancel } from '../base/real-clock.js';
import { runOn } from '../network/current-host.js';
import { adapterHooks } from './adapter-hooks.js';

/** Errors from later tasks, which have no call of the test's to be thrown from. */
export class Failures {
  readonly explainsFailures = false;
  readonly #unthrown = new Map<Cancel, unknown>();

  /** Jest charges an uncaught exception to the running test; the other runners are told. */
  report(error: unknown): void {
    if (adapterHooks().failTest?.(error)) return;
    const cancel = runOn(undefined, () =>
      inNextTask(() => {
        this.#unthrown.delete(cancel);
        // Deno's `node:test` overlooks an uncaught exception, and heeds an unhandled rejection.
        if ('Deno' in globalThis) void Promise.reject(error);
        else throw error;
      }),
    );
    this.#unthrown.set(cancel, error);
  }

  /** Takes back those not thrown yet, for `uninstall()` to throw while their test still runs. */
  takeBack(): unknown[] {
    const errors = [...this.#unthrown.values()];
    for (const cancel of this.#unthrown.keys()) cancel();
    this.#unthrown.clear();
    return errors;
  }
}
