import { mistake, throwAll } from '../base/errors.js';
import { afterMicrotasks } from '../base/microtasks.js';
import { Queue } from '../base/queue.js';

type Delivery = () => void;

/** Spreads what scripts cause over tasks, as a network does. */
export interface Pacer {
  /** True while a script's own code runs, and false in the listeners that it sets off. */
  inScript: boolean;
  /** How many inboxes wait for a Blob to be read. */
  reading: number;
  isScriptCall(inbox?: Inbox): boolean;
  /** True for a script's first event in this task. */
  claimTask(): boolean;
  /** Has `deliverNext` called once, in a later task. */
  giveTurn(inbox: Inbox): void;
  /** Runs code that answers the application outside a step, such as after a promise. */
  asScript<T>(action: () => T): T;
  /** Runs a step in a later task. */
  add(inbox: Inbox, run: () => unknown): unknown;
}

/** What an inbox needs from the installation. */
export interface InboxHost {
  /** False after `uninstall()`. */
  readonly active: boolean;
  readonly wrap: ((deliver: () => void) => unknown) | undefined;
  readonly steps: Pacer;
  /** Fails the running test with an error that no call of the test can throw. */
  report(error: unknown): void;
}

/**
 * Runs a connection's deliveries one at a time and in order, as a browser's tasks run, and hands what
 * the listeners throw to the call that set them off. A call by hand runs all that wait; a script's
 * are paced, one to a task.
 */
export class Inbox {
  /** Whether a fault of `explore()` holds everything up, calls by hand too. */
  frozen = false;
  readonly #host: InboxHost;
  readonly #queue = new Queue<Delivery>();
  #follower: Delivery | undefined;
  #running = false;
  #paused = false;
  #paced = false;
  #errors: unknown[] = [];

  constructor(host: InboxHost) {
    this.#host = host;
  }

  /** Whether a delivery added now might have to wait its turn. */
  get busy(): boolean {
    return this.#running || this.#held || this.#host.steps.isScriptCall(this);
  }

  /** Whether `deliverNext` has something to do. */
  get due(): boolean {
    return !this.#held && !this.#running && (!!this.#follower || this.#queue.size > 0);
  }

  get #held(): boolean {
    return this.#paused || this.frozen;
  }

  run(delivery: Delivery): void {
    const { steps } = this.#host;
    const paced = this.#running ? this.#paced : steps.isScriptCall(this);
    const free = !this.#running && !this.#held && !this.due;
    if (free && (!paced || steps.claimTask())) return this.#deliver(delivery, paced);
    this.#queue.push(delivery);
    if (this.#held) this.#paced ||= paced;
    else if (paced) steps.giveTurn(this);
    else this.deliverAll();
  }

  /** For the delivery under way: its second event, which a browser fires in the same task. */
  follow(delivery: Delivery): void {
    this.#follower = delivery;
    if (!this.#paced) return;
    this.#host.steps.giveTurn(this);
    const isWaiting = (): boolean => this.#follower === delivery;
    afterMicrotasks(isWaiting, () => this.deliverNext()).catch((error) => this.#host.report(error));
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
    if (this.due) this.#deliver(this.#take()!, false);
  }

  freeze(): void {
    this.frozen = true;
  }

  thaw(): void {
    this.frozen = false;
    this.#askForTurns();
  }

  /** Loses what is on its way. */
  discard(): void {
    this.#queue.clear();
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
      if (this.#queue.size > 0) this.runAfter(Promise.resolve(), () => {});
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

  #askForTurns(): void {
    for (let left = this.#queue.size; left > 0; left--) this.#host.steps.giveTurn(this);
  }

  #take(): Delivery | undefined {
    const next = this.#follower ?? this.#queue.shift();
    this.#follower = undefined;
    return next;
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
