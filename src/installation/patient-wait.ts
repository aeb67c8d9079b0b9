import { mask } from '../base/mask.js';
import { afterDelay } from '../base/real-clock.js';
import type { Wait, Waits } from './waits.js';

/** The warning comes before any runner's usual time limit for a test, and before Cypress's for a command. */
const WARN_AFTER_MS = 3000;

/** Begins a wait with no time limit, as other packages have them. If it is stuck, it warns and goes on. */
export function startPatient<T>(waits: Waits, call: string, explain: () => string): Wait<T> {
  const warn = (): void =>
    console.warn(mask(`ws-double: ${call}: still waiting after ${WARN_AFTER_MS} ms. ${explain()}`));
  const wait = waits.start<T>(call, Infinity);
  const cancel = afterDelay(WARN_AFTER_MS, warn, { keepsAlive: false });
  wait.promise.then(cancel, cancel);
  return wait;
}
