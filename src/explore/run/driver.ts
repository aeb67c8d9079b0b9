import type { Cause, Driver } from '../../network/scheduler/driver.js';

/** Keeps the scheduler from running tasks by itself, since a fault may have to come before each. */
export class RunDriver implements Driver {
  readonly passesTime = true;
  /** True during `network.run()` and `runUpTo()`. At other times a call by hand delivers at once. */
  areFaultsAllowed = false;
  readonly #onDeliveryByHand: () => void;

  constructor(onDeliveryByHand: () => void) {
    this.#onDeliveryByHand = onDeliveryByHand;
  }

  allowsAtOnce(cause: Cause): boolean {
    if (cause !== 'hand' || this.areFaultsAllowed) return false;
    this.#onDeliveryByHand();
    return true;
  }
}
