/**
 * What has made a task ready: a call by hand, a script, a timer of the test's clock, or the event that
 * the task follows up.
 */
export type Cause = 'hand' | 'script' | 'clock' | 'follow-up';

/** Decides when the scheduler's tasks run. The event loop, a flush and a simulation are drivers. */
export interface Driver {
  /** Whether this driver moves a virtual clock, so that time passes without the test's help. */
  readonly passesTime?: boolean;
  /** The rule "deferred by the driver": whether what has this cause may run at once, or waits in the queue. */
  allowsAtOnce(cause: Cause): boolean;
  /** The scheduler may have more tasks. */
  wake?(): void;
  /** Another driver has taken over, or the scheduler has ended. */
  rest?(): void;
}
