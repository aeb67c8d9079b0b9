import type { Step } from './step.js';

/** An event on its way to the application. */
export interface Delivery {
  (): void;
  /** Whether it comes in the task of the one before. */
  isJoined?: boolean;
  /** The message that it brings. */
  content?: unknown;
}

/** Who runs the steps that reach the server's end. */
export interface StepRunner<Link> {
  /** Runs it in a later task, if it is its link's `nextStep` by then. */
  offerStep(step: Step<Link>): void;
  /** Inside a timer of the latency, where a fake clock gives no later task: runs what is due. */
  runStepsInsideTimer(link: Link): void;
}

/** The application's end, which takes the deliveries. */
export interface Receiver {
  /** One has arrived, inside a timer of the latency. */
  landed(): void;
  /** Those that were held can be taken. */
  released(): void;
}

/** A server that reads at its own pace. */
export interface Reader {
  /** Whether it takes all that has arrived at once. */
  readonly isStream?: boolean;
  /** Whether it has yet to take the bytes. */
  isBehind(): boolean;
}

/** A client that keeps its own account of what has left. */
export interface Sender {
  /** Bytes have left; or, if `stranded`, those that are waiting never will. */
  settled?(stranded: boolean, bytes: number): void;
  /** The link has begun or ceased to keep the bytes back. */
  held?(isHeld: boolean): void;
}
