import { throwAll, usageError } from '../base/errors.js';
import { currentHost, runOn } from './current-host.js';
import { Link, type LinkNetwork } from './link/link.js';
import type { Delivery, Receiver } from './link/link-ends.js';
import type { Scheduler } from './scheduler/scheduler.js';
import type { PendingEvents } from './scheduler/task.js';

/** What an inbox needs from its network. */
export interface InboxNetwork extends LinkNetwork {
  /** False after `uninstall()`. */
  readonly isActive: boolean;
  readonly options: { wrap?(deliver: () => void): unknown };
  readonly scheduler: Scheduler;
  /** Fails the running test with an error that no call of the test can throw. */
  report(error: unknown): void;
}

/** By `hand`, all that waits is delivered in one go; for a `script`, one event. */
type Caller = 'hand' | 'script';

/**
 * The application's end of a link. It delivers in order, never one event inside another, and hands
 * what the listeners throw to the call that set them off. The scheduler says when.
 */
export class Inbox implements Receiver, PendingEvents {
  readonly link: Link;
  /** The host whose code has opened the link. The listeners run on that host. */
  readonly host = currentHost();
  readonly #network: InboxNetwork;
  readonly #scheduler: Scheduler;
  /** What happens at the application's own end, before anything more that the link brings. */
  readonly #local: Delivery[] = [];
  readonly #errors: unknown[] = [];
  #caller: Caller = 'hand';
  #isDelivering = false;
  #pauses = 0;

  constructor(network: InboxNetwork) {
    this.#network = network;
    this.#scheduler = network.scheduler;
    this.link = new Link(network, this);
  }

  /** How many events could be delivered, if it were their turn. */
  get waiting(): number {
    return this.#local.length + this.link.deliverable;
  }

  get isDue(): boolean {
    return !this.#isBusy && this.waiting > 0;
  }

  get isLocal(): boolean {
    return this.#local.length > 0;
  }

  get isJoined(): boolean {
    return this.isDue && !this.isLocal && !!this.link.nextDelivery?.isJoined;
  }

  /** Whether a delivery added now might have to wait its turn. */
  mightWait(): boolean {
    if (this.#isBusy || this.link.delaysDeliveries || this.#currentCaller() === 'script')
      return true;
    return !this.#scheduler.mayDeliverByHand(this);
  }

  /** Sends it over the link. */
  enqueue(delivery: Delivery): void {
    if (this.link.delaysDeliveries) return this.link.deliver(delivery);
    const caller = this.#currentCaller();
    if (!this.#isBusy && this.waiting === 0 && this.#mayDeliverAtOnce(caller)) {
      return this.#deliver(delivery, caller);
    }
    this.link.deliver(delivery);
    if (caller === 'hand') this.deliverAll();
    else if (this.#pauses > 0) this.#caller = caller;
    else this.#scheduler.offerEvent(this);
  }

  /** An event that needs no network. It comes in a later task, or at `deliverAll`. */
  enqueueLocal(delivery: Delivery): void {
    this.#local.push(delivery);
    this.#scheduler.offerEvent(this);
  }

  /** For the delivery under way: its second event, which a browser fires in the same task. */
  enqueueFollowUp(delivery: Delivery): void {
    this.#local.unshift(delivery);
    if (this.#caller === 'script') this.#scheduler.offerFollowUp(this);
  }

  landed(): void {
    this.#scheduler.deliverInsideTimer(this);
  }

  released(): void {
    if (this.#pauses > 0 || this.#currentCaller() === 'script') this.#offerAll();
    else this.deliverAll();
  }

  deliverNext(): void {
    if (this.isDue) this.#deliver(this.#take()!, 'script');
  }

  deliverAll(): void {
    if (this.isDue && this.#scheduler.mayDeliverByHand(this)) this.#deliver(this.#take()!, 'hand');
  }

  /** Holds the later deliveries back until this one has what it needs. */
  deliverWhenReady<T>(needed: Promise<T>, delivery: (value: T) => void): void {
    this.#pauses++;
    const resume = (first: Delivery): void => {
      this.#pauses--;
      if (this.#caller === 'script') this.#offerAll();
      this.#deliver(first, this.#caller);
    };
    this.#scheduler
      .waitFor(needed)
      .then(
        (value) => resume(() => delivery(value)),
        (error) => resume(() => this.takeListenerError(error)),
      )
      .catch((error) => this.#network.report(error));
  }

  /** Delivers nothing until the undo, as on a machine that sleeps. */
  pause(): () => void {
    this.#pauses++;
    return () => {
      this.#pauses--;
      this.#offerAll();
    };
  }

  /** Fires one event, inside the `wrap` option. */
  fire(dispatch: () => void): void {
    const { wrap } = this.#network.options;
    if (!this.#network.isActive || this.host?.hasEnded) return;
    let called = false;
    try {
      if (!wrap) return runOn(this.host, dispatch);
      wrap(() => {
        called = true;
        runOn(this.host, dispatch);
      });
      if (!called) {
        throw usageError(
          'the wrap option did not deliver the event. It must call its argument at once.',
        );
      }
    } catch (error) {
      this.takeListenerError(error);
    }
  }

  /** Takes what a listener threw. */
  takeListenerError(error: unknown): void {
    if (this.#isDelivering) this.#errors.push(error);
    else this.#network.report(error);
  }

  get #isBusy(): boolean {
    return this.#isDelivering || this.#pauses > 0;
  }

  #currentCaller(): Caller {
    if (this.#isDelivering) return this.#caller;
    return this.#scheduler.scripts.isScript(this.link) ? 'script' : 'hand';
  }

  #mayDeliverAtOnce(caller: Caller): boolean {
    const scheduler = this.#scheduler;
    return caller === 'hand' ? scheduler.mayDeliverByHand(this) : scheduler.mayDeliverForScript();
  }

  #offerAll(): void {
    for (let left = this.waiting; left > 0; left--) this.#scheduler.offerEvent(this);
  }

  #take(): Delivery | undefined {
    return this.isLocal ? this.#local.shift() : this.link.takeDelivery();
  }

  #deliver(first: Delivery, caller: Caller): void {
    this.#isDelivering = true;
    this.#caller = caller;
    try {
      this.#scheduler.scripts.asListener(() => {
        for (let next: Delivery | undefined = first; next && this.#network.isActive;) {
          next();
          next = caller === 'script' || this.#pauses > 0 ? undefined : this.#take();
        }
      });
    } finally {
      this.#isDelivering = false;
    }
    if (this.#errors.length > 0) throwAll(this.#errors.splice(0));
  }
}
