import type { Position } from './send-buffer.js';

export interface StepHooks<Link> {
  /** Hears of it as it begins to wait for its task. */
  readonly onArrival?: (step: Step<Link>) => void;
  readonly onLoss?: () => void;
}

/** Something for the server's end to do, in a task of its own. */
export class Step<Link> {
  readonly link: Link;
  readonly hooks: StepHooks<Link> | undefined;
  /** Set if it is something that the application sent, which a stall holds and a drop loses. */
  readonly position: Position | undefined;
  /** What it brings the server, for whoever tells what was heard. */
  readonly content: object | undefined;
  #run: (() => unknown) | undefined;

  constructor(
    link: Link,
    run: () => unknown,
    hooks?: StepHooks<Link>,
    position?: Position,
    content?: object,
  ) {
    this.link = link;
    this.#run = run;
    this.hooks = hooks;
    this.position = position;
    this.content = content;
  }

  get isPending(): boolean {
    return this.#run !== undefined;
  }

  /** Gives what it is to do, once. */
  take(): (() => unknown) | undefined {
    const run = this.#run;
    this.#run = undefined;
    return run;
  }

  lose(): void {
    this.take();
    this.hooks?.onLoss?.();
  }
}
