import { mistake, throwAll } from '../base/errors.js';
import type { Link, LinkHost } from '../link/link.js';
import type { Delivery, Receiver, StepRunner } from '../link/ports.js';

/** Spreads what scripts cause over tasks, as a network does. */
export interface Pacer extends StepRunner<Link> {
  /** True while a script's own code runs, and false in the listeners that it sets off. */
  inScript: boolean;
  /** How many inboxes wait for a Blob to be read. */
  reading: number;
  isScriptCall(link?: Link): boolean;
  /** True for a script's first event in this task. */
  claimTask(): boolean;
  /** Has `deliverNext` called once, in a later task. */
  giveTurn(inbox: Inbox): void;
  /** The same, at once if that can be: inside a timer of the latency. */
  giveTurnNow(inbox: Inbox): void;
  /** The same, for an event that is to come in this task, once the promises under way have run. */
  giveSecondTurn(inbox: Inbox): void;
  /** Whether it takes what a call by hand would deliver now, and calls `deliverNext` for each. */
  takesOver(inbox: Inbox): boolean;
  /** Runs code that answers the application outside a step, such as after a promise. */
  asScript<T>(action: () => T): T;
}

/** What an inbox needs from the installation. */
export interface InboxHost extends LinkHost {
  /** False after `uninstall()`. */
  readonly active: boolean;
  readonly wrap: ((deliver: () => void) => unknown) | undefined;
  readonly steps: Pacer;
  /** Fails the running test with an error that no call of the test can throw. */
  report(error: unknown): void;
}

/**
 * Runs what its link delivers, one at a time and in order, as a browser's tasks run, and hands what
 * the listeners throw to the call that set them off. A call by hand runs all that wait; a script's
 * are paced, one to a task.
 */
export class Inbox implements Receiver {
  readonly link: Link;
  readonly #host: InboxHost;
  /** What happens at the application's own end, before anything more that the link brings. */
  readonly #local: Delivery[] = [];
  #running = false;
  #paused = false;
  #paced = false;
  #errors: unknown[] = [];

  constructor(host: InboxHost, link: Link) {
    this.#host = host;
    this.link = link;
    link.receiver = this;
  }

  /** Whether `deliverNext` has something to do. */
  get due(): boolean {
    return !this.#paused && !this.#running && this.#local.length + this.link.deliverable > 0;
  }

  /** Whether the next event is one that the network has no part in. */
  get hasLocal(): boolean {
    return this.#local.length > 0;
  }

  /** Whether a delivery added now might have to wait its turn. */
  mightWait(): boolean {
    const { steps } = this.#host;
    const { link } = this;
    if (this.#running || this.#paused || link.isSlow) return true;
    return steps.isScriptCall(link) || steps.takesOver(this);
  }

  /** Sends it over the link. */
  run(delivery: Delivery): void {
    const { steps } = this.#host;
    if (this.link.isSlow) return this.link.deliver(delivery);
    const paced = this.#isPacedCall();
    const free = !this.#running && !this.#paused && !this.due;
    if (free && (paced ? steps.claimTask() : !steps.takesOver(this))) {
      return this.#deliver(delivery, paced);
    }
    this.link.deliver(delivery);
    if (this.#paused) this.#paced ||= paced;
    else if (paced) steps.giveTurn(this);
    else this.deliverAll();
  }

  /** An event that needs no network. It comes in a later task, or at `deliverAll`. */
  runLocally(delivery: Delivery): void {
    this.#local.push(delivery);
    this.#host.steps.giveTurn(this);
  }

  /** For the delivery under way: its second event, which a browser fires in the same task. */
  follow(delivery: Delivery): void {
    this.#local.unshift(delivery);
    if (this.#paced) this.#host.steps.giveSecondTurn(this);
  }

  landed(): void {
    this.#host.steps.giveTurnNow(this);
  }

  released(): void {
    if (this.#paused || this.#isPacedCall()) this.#askForTurns();
    else this.deliverAll();
  }

  /** Calls back once all that the running step causes has been delivered. */
  whenEmpty(callback: () => void): void {
    void Promise.resolve().then(() =>
      this.due ? this.#host.steps.asScript(() => this.run(callback)) : callback(),
    );
  }

  deliverNext(): void {
    if (this.due) this.#deliver(this.#take()!, true);
  }

  deliverAll(): void {
    if (this.due && !this.#host.steps.takesOver(this)) this.#deliver(this.#take()!, false);
  }

  /** Holds the later deliveries back until this one has what it needs. */
  runAfter<T>(needed: Promise<T>, delivery: (value: T) => void): void {
    const { steps } = this.#host;
    this.#paused = true;
    steps.reading++;
    const resume = (first: Delivery): void => {
      this.#paused = false;
      steps.reading--;
      if (this.#paced) this.#askForTurns();
      this.#deliver(first, this.#paced);
    };
    needed
      .then(
        (value) => resume(() => delivery(value)),
        (error) => resume(() => this.caught(error)),
      )
      .catch((error) => this.#host.report(error));
  }

  /** Runs test code inside a call of the application's. What it delivers waits until that has returned. */
  defer(action: () => void): void {
    this.#paused = true;
    try {
      action();
    } finally {
      this.#paused = false;
      if (this.link.deliverable > 0) this.runAfter(Promise.resolve(), () => {});
    }
  }

  /** Fires one event, inside the `wrap` option. */
  fire(dispatch: () => void): void {
    const { active, wrap } = this.#host;
    if (!active) return;
    let called = false;
    try {
      if (!wrap) return dispatch();
      wrap(() => {
        called = true;
        dispatch();
      });
      if (!called) {
        throw mistake(
          'the wrap option did not deliver the event. It must call its argument at once.',
        );
      }
    } catch (error) {
      this.caught(error);
    }
  }

  /** Takes what a listener threw. */
  caught(error: unknown): void {
    if (this.#running) this.#errors.push(error);
    else this.#host.report(error);
  }

  #isPacedCall(): boolean {
    return this.#running ? this.#paced : this.#host.steps.isScriptCall(this.link);
  }

  #askForTurns(): void {
    const waiting = this.#local.length + this.link.deliverable;
    for (let left = waiting; left > 0; left--) this.#host.steps.giveTurn(this);
  }

  #take(): Delivery | undefined {
    return this.#local.length > 0 ? this.#local.shift() : this.link.takeDelivery();
  }

  #deliver(first: Delivery, paced: boolean): void {
    const { steps } = this.#host;
    const { inScript } = steps;
    steps.inScript = false;
    this.#running = true;
    this.#paced = paced;
    try {
      let delivery: Delivery | undefined = first;
      while (delivery && this.#host.active) {
        delivery();
        delivery = paced || this.#paused ? undefined : this.#take();
      }
    } finally {
      this.#running = false;
      steps.inScript = inScript;
    }
    if (this.#errors.length > 0) throwAll(this.#errors.splice(0));
  }
}
