import { inNextTask, type Cancel } from '../base/real-clock.js';
import { runOn } from '../network/current-host.js';
import { adapterHooks } from './adapter-hooks.js';

/** Errors from later tasks, which have no call of the test's to be thrown from. */
export class Failures {
  readonly explainsFailures = false;
  readonly #unthrown = new Map<Cancel, unknown>();

  /**
   * Fails the running test through its runner's entry, if that has a way. Otherwise throws the error in a
   * task of its own, which Jest, Mocha and `node:test` charge to the running test.
   */
  report(error: unknown): void {
    if (adapterHooks().failTest?.(error)) return;
    // The task belongs to no host, so that a server's crash cannot cancel it.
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

  /** Takes back the errors that have not been thrown yet, for `uninstall()` to throw while their test still runs. */
  takeBack(): unknown[] {
    const errors = [...this.#unthrown.values()];
    for (const cancel of this.#unthrown.keys()) cancel();
    this.#unthrown.clear();
    return errors;
  }
}
