import { mask } from '../base/mask.js';
import { afterDelay } from '../base/real-clock.js';
import type { Wait, Waits } from './waits.js';

/** Less than the usual time limit of a test in any runner, and than Cypress's of a command. */
const PATIENCE = 3000;

/** For a wait that other packages give no time limit: it says why it is stuck, and goes on. */
export function startPatient<T>(waits: Waits, call: string, explain: () => string): Wait<T> {
  const warn = (): void =>
    console.warn(mask(`ws-double: ${call}: still waiting after ${PATIENCE} ms. ${explain()}`));
  const wait = waits.start<T>(call, Infinity);
  const cancel = afterDelay(PATIENCE, warn, { keepsAlive: false });
  wait.promise.then(cancel, cancel);
  return wait;
}
