import { combineUndos, type Undo } from '../../../base/disposer.js';
import { runUntilEnd } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import { isServerProcess } from '../../../network/server-process.js';

/** How to set and clear one timer on the clock that the test has. */
export interface ClockTimer {
  readonly repeats: boolean;
  set(fire: () => void): unknown;
  clear(handle: unknown): void;
}

/**
 * A timer of a server's on a fake clock, with the members that Node's timers have. The fake clock's own
 * timer is only a number in jsdom, and elsewhere its `refresh()` may do nothing.
 */
export class ServerTimer {
  readonly #host: Host;
  readonly #clock: ClockTimer;
  readonly #callback: (this: ServerTimer) => void;
  #handle: unknown;
  /** Set while the timer is pending. */
  #disown: Undo | undefined;
  #isClosed = false;
  #hasRef = true;

  constructor(host: Host, clock: ClockTimer, callback: (this: ServerTimer) => void) {
    this.#host = host;
    this.#clock = clock;
    this.#callback = callback;
    host.hasStartedWork = true;
    this.refresh();
  }

  refresh(): this {
    const host = this.#host;
    if (this.#isClosed || host.hasEnded) return this;
    this.#cancel();
    this.#handle = this.#clock.set(() => this.#fire());
    this.#disown = isServerProcess(host)
      ? combineUndos([host.own(() => this.close()), host.keepAlive(this)])
      : (): void => {};
    return this;
  }

  close(): this {
    this.#isClosed = true;
    this.#cancel();
    return this;
  }

  ref(): this {
    this.#hasRef = true;
    return this;
  }

  unref(): this {
    this.#hasRef = false;
    return this;
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  /** The clock's own id, by which even an unpatched `clearTimeout` finds the timer. */
  [Symbol.toPrimitive](): number {
    return Number(this.#handle);
  }

  #cancel(): void {
    if (this.#disown) this.#clock.clear(this.#handle);
    this.#finish();
  }

  #finish(): void {
    this.#disown?.();
    this.#disown = undefined;
  }

  #fire(): void {
    if (!this.#clock.repeats) this.#finish();
    if (!this.#isClosed) runUntilEnd(this.#host, () => this.#callback());
  }
}
