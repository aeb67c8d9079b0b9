import type { Cause, Driver } from '../../network/scheduler/ports.js';

/** A search runs each thing itself, since the network may fail before it. */
export class SearchDriver implements Driver {
  #mayFail = false;
  #hasDelivered = false;

  /** While it is false, a call by hand delivers at once. */
  get mayFail(): boolean {
    return this.#mayFail;
  }

  letFail(mayFail: boolean): void {
    this.#mayFail = mayFail;
  }

  /** Whether a call by hand has delivered since the last time that this was asked. */
  takeDelivered(): boolean {
    const hasDelivered = this.#hasDelivered;
    this.#hasDelivered = false;
    return hasDelivered;
  }

  allows(cause: Cause): boolean {
    const isAllowed = cause === 'hand' && !this.#mayFail;
    this.#hasDelivered ||= isAllowed;
    return isAllowed;
  }
}
