import type { Host } from '../host.js';
import type { Link, Step } from '../link/link.js';
import type { Cause } from './driver.js';

/** The events that wait at the application's end of one link. */
export interface PendingEvents {
  readonly link: Link;
  /** The host on which the listeners run. */
  readonly host: Host | undefined;
  /** Whether `deliverNext()` has something to do. */
  readonly isDue: boolean;
  /** Whether the next event is one that the network has no part in. */
  readonly isLocal: boolean;
  /** Whether the next event is due, and was read from a stream together with the one before. */
  readonly isJoined: boolean;
  deliverNext(): void;
}

/** Runs a step at the server's end of a link. */
export interface StepTask {
  readonly type: 'step';
  readonly cause: 'hand' | 'script';
  readonly link: Link;
  readonly step: Step;
}

/** Delivers the next event at the application's end of a link. */
export interface EventTask {
  readonly type: 'event';
  readonly cause: Exclude<Cause, 'clock'>;
  readonly link: Link;
  readonly events: PendingEvents;
}

/** Calls a function. It belongs to no link, and takes its turn among the steps. */
export interface PlainTask {
  readonly type: 'plain';
  readonly cause: 'script';
  readonly link?: undefined;
  /** Cleared when it has run. */
  action: (() => unknown) | undefined;
}

export type Task = StepTask | EventTask | PlainTask;

export function stepTask(step: Step, cause: StepTask['cause']): StepTask {
  return { type: 'step', cause, link: step.link, step };
}

export function eventTask(events: PendingEvents, cause: EventTask['cause']): EventTask {
  return { type: 'event', cause, link: events.link, events };
}
