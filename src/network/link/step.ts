import type { Position } from './send-buffer.js';

/** Callbacks for whoever wants to know what becomes of a step. */
export interface StepHooks<Link> {
  /** The step has reached the server's end, and now waits for its task. */
  readonly onArrival?: (step: Step<Link>) => void;
  /** The link has lost the step, which will never run. */
  readonly onLoss?: () => void;
}

/** What a link needs from the scheduler, which runs the steps that reach the server's end. */
export interface StepRunner<Link> {
  /** Runs the step in a later task, if it is its link's `nextStep` by then. */
  offerStep(step: Step<Link>): void;
  /** Runs what is due from inside a timer of the latency, since a fake clock gives no later task. */
  runStepsInsideTimer(link: Link): void;
}

type StepDetails<Link> = Partial<Pick<Step<Link>, 'hooks' | 'position' | 'content'>>;

/** Something for the server's end to do, in a task of its own. */
export class Step<Link> {
  readonly link: Link;
  readonly hooks: StepHooks<Link> | undefined;
  /** Where its data ends in the send buffer. Only a step that the application has sent has a position. */
  readonly position: Position | undefined;
  /** What the step brings the server, so that a report can tell when the server heard it. */
  readonly content: object | undefined;
  #action: (() => unknown) | undefined;

  constructor(link: Link, action: () => unknown, details: StepDetails<Link> = {}) {
    this.link = link;
    this.#action = action;
    this.hooks = details.hooks;
    this.position = details.position;
    this.content = details.content;
  }

  get isPending(): boolean {
    return this.#action !== undefined;
  }

  /** Gives the step's action to whoever is to run it. A second call gives nothing. */
  take(): (() => unknown) | undefined {
    const action = this.#action;
    this.#action = undefined;
    return action;
  }

  /** Moves the action to a new step, so that a task that the scheduler has for this one does nothing. */
  withdraw(): Step<Link> {
    return new Step(this.link, this.take()!, this);
  }

  lose(): void {
    this.take();
    this.hooks?.onLoss?.();
  }
}
