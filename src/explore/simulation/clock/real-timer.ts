import { afterDelay, inNextTask } from '../../../base/real-clock.js';
import { runOn } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import type { TimerOrigin } from './timer-heap.js';

/** One firing of a timer that code has set. */
export interface TimerRequest {
  readonly origin: TimerOrigin;
  readonly owner: Host | undefined;
  /** False once the timer has been cleared, or set anew. */
  isSet(): boolean;
  fire(): void;
}

/** For the few timers that are not about the run's own world. Such a timer never keeps Node from exiting. */
export function setOnRealClock({ origin, owner, isSet, fire }: TimerRequest): void {
  const fireIfSet = (): void => {
    if (isSet()) runOn(owner, fire);
  };
  if (origin.kind === 'task' && origin.delay === 0) inNextTask(fireIfSet);
  else afterDelay(origin.delay, fireIfSet, { keepsAlive: false });
}
