import type { Cancel } from '../../../base/real-clock.js';
import { afterDelayOnTestClock } from '../../../base/test-clock.js';
import { runOn } from '../../../network/current-host.js';
import { SERVERS } from '../../../network/host.js';
import type { ServerCore } from './server-core.js';

/**
 * Sets a timer on the test's clock as the server's own, even inside a call by the test. A timer of the
 * application's would be held back by a hidden page, and be listed by `network.timers()`.
 */
export function afterDelayOnServer(milliseconds: number, callback: () => void): Cancel {
  return runOn(SERVERS, () => afterDelayOnTestClock(milliseconds, callback));
}

/** Whether time passes by itself for this server, so that it keeps to the real server's times. */
export function isSimulated({ server }: ServerCore): boolean {
  return Boolean(server.installation.network.scheduler.passesTime);
}

/**
 * A time-out of the real server's, which applies only in a simulation. Elsewhere a test may move its
 * fake clock an hour ahead in one call, during which no server reads what a sound client sends.
 */
export class SimulatedTimeout {
  readonly #core: ServerCore;
  readonly #milliseconds: number;
  readonly #onTimeout: () => void;
  #cancel: Cancel | undefined;

  constructor(core: ServerCore, milliseconds: number, onTimeout: () => void) {
    this.#core = core;
    this.#milliseconds = milliseconds;
    this.#onTimeout = onTimeout;
  }

  /** Starts the time-out, or starts it again from now. */
  start(): void {
    if (!isSimulated(this.#core)) return;
    this.cancel();
    const { server } = this.#core;
    this.#cancel = afterDelayOnServer(this.#milliseconds, () => {
      if (!server.stopped) server.installation.network.scheduler.scripts.asScript(this.#onTimeout);
    });
  }

  cancel(): void {
    this.#cancel?.();
  }
}
