import type { Link, Step } from '../link/link.js';

/**
 * What has made something due: a call by hand, a script, a timer of the test's clock, or the event
 * that it is the second of.
 */
export type Cause = 'hand' | 'script' | 'clock' | 'event';

/** Takes from the scheduler: the event loop, a flush or a search. */
export interface Driver {
  /** Whether what this has made due may run in the same task. If not, the driver runs it. */
  allows(cause: Cause): boolean;
  /** There may be more on the scheduler. */
  wake?(): void;
  /** Another has taken over, or the scheduler has ended. */
  rest?(): void;
}

/** The events that wait for one end of the application's. */
export interface Events {
  readonly link: Link;
  /** Whether `deliverNext` has something to do. */
  readonly isDue: boolean;
  /** Whether the next is one that the network has no part in. */
  readonly isLocal: boolean;
  /** Whether the next is due, and comes in the task of the one before. */
  readonly isJoined: boolean;
  deliverNext(): void;
}

/** The next thing to run: a step, or the next of some events. */
export interface Item {
  readonly link: Link;
  readonly cause: Cause;
  readonly step?: Step;
  readonly events?: Events;
  run(): void;
}

export type OnError = (error: unknown) => void;
