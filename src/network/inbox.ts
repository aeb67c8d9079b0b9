import type { Undo } from '../base/disposer.js';
import { throwAll, usageError } from '../base/errors.js';
import { currentHost, runOn } from './current-host.js';
import type { Delivery, Receiver } from './link/link-ends.js';
import { Link, type LinkNetwork } from './link/link.js';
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

/**
 * Who has caused an event. A test that plays the server by `hand` gets all waiting events delivered
 * before its call returns. A `script`, which is a server's code, gets one event in each task.
 */
type Caller = 'hand' | 'script';

/**
 * The application's end of a link. The inbox delivers events in order, and never one inside another.
 * What the listeners throw is thrown from the call that caused the event. The scheduler decides when an
 * event may be delivered: scheduler.ts lists its rules.
 */
export class Inbox implements Receiver, PendingEvents {
  readonly link: Link;
  /** The host whose code has opened the link. The listeners run on that host. */
  readonly host = currentHost();
  readonly #network: InboxNetwork;
  readonly #scheduler: Scheduler;
  /** Events that arise at the application's own end. They go before anything that the link brings. */
  readonly #localEvents: Delivery[] = [];
  /** What the listeners have thrown during the delivery that is under way. */
  readonly #listenerErrors: unknown[] = [];
  /** Who caused the delivery that is under way, or else the latest one. */
  #caller: Caller = 'hand';
  #isDelivering = false;
  #pauses = 0;

  constructor(network: InboxNetwork) {
    this.#network = network;
    this.#scheduler = network.scheduler;
    this.link = new Link(network, this);
  }

  /** How many events have arrived, and wait only for their turn. */
  get waiting(): number {
    return this.#localEvents.length + this.link.deliverable;
  }

  /** Whether an event could be delivered now. */
  get isDue(): boolean {
    return !this.#isBusy && this.waiting > 0;
  }

  /** Whether the next event is a local one. */
  get isLocal(): boolean {
    return this.#localEvents.length > 0;
  }

  /** Whether the next event belongs in the same task as the one before. */
  get isJoined(): boolean {
    return this.isDue && !this.isLocal && (this.link.nextDelivery?.isJoined ?? false);
  }

  get #isPaused(): boolean {
    return this.#pauses > 0;
  }

  get #isBusy(): boolean {
    return this.#isDelivering || this.#isPaused;
  }

  /** Whether an event that is added now might be delivered only after the call that adds it has returned. */
  mightWait(): boolean {
    if (this.#isBusy || this.link.delaysDeliveries) return true;
    return this.#currentCaller() === 'script' || !this.#scheduler.mayDeliverByHand(this);
  }

  // How events come in.

  /** Takes an event from the server. It is delivered at once if nothing stands in its way. */
  enqueue(delivery: Delivery): void {
    if (this.link.delaysDeliveries) {
      // The link calls `onDelayedArrival()` or `onSilenceEnd()` when the event can be taken.
      this.link.sendToApplication(delivery);
      return;
    }
    const caller = this.#currentCaller();
    const isFirstInLine = !this.#isBusy && this.waiting === 0;
    if (isFirstInLine && this.#mayDeliverAtOnce(caller)) {
      this.#deliverFrom(delivery, caller);
      return;
    }
    this.link.sendToApplication(delivery);
    if (caller === 'hand') {
      this.deliverAll();
    } else if (this.#isPaused) {
      // The waiting events are offered when the pause ends, and are then to come one in each task.
      this.#caller = 'script';
    } else {
      this.#scheduler.offerEvent(this);
    }
  }

  /** Takes an event that needs no network. It comes in a later task, or at `deliverAll()`. */
  enqueueLocal(delivery: Delivery): void {
    this.#localEvents.push(delivery);
    this.#scheduler.offerEvent(this);
  }

  /** Takes the second event of the delivery under way, such as the `close` that follows an `error`. */
  enqueueFollowUp(delivery: Delivery): void {
    this.#localEvents.unshift(delivery);
    if (this.#caller === 'script') this.#scheduler.offerFollowUp(this);
  }

  onDelayedArrival(): void {
    this.#scheduler.deliverInsideTimer(this);
  }

  onSilenceEnd(): void {
    if (this.#isPaused || this.#currentCaller() === 'script') this.#offerAllToScheduler();
    else this.deliverAll();
  }

  // How events go out.

  /** Delivers one event. The scheduler calls this when it is that event's turn. */
  deliverNext(): void {
    if (this.isDue) this.#deliverFrom(this.#takeNext()!, 'script');
  }

  /** Delivers all events that wait, for a call by hand. */
  deliverAll(): void {
    if (this.isDue && this.#scheduler.mayDeliverByHand(this)) {
      this.#deliverFrom(this.#takeNext()!, 'hand');
    }
  }

  /** Delivers an event once it has what it needs, such as a Blob's bytes. Later events wait behind it. */
  deliverWhenReady<T>(needed: Promise<T>, deliver: (value: T) => void): void {
    this.#pauses++;
    const resumeWith = (first: Delivery): void => {
      this.#pauses--;
      if (this.#caller === 'script') this.#offerAllToScheduler();
      this.#deliverFrom(first, this.#caller);
    };
    this.#scheduler
      .waitFor(needed)
      .then(
        (value) => resumeWith(() => deliver(value)),
        (error) => resumeWith(() => this.takeListenerError(error)),
      )
      .catch((error) => this.#network.report(error));
  }

  /** Delivers nothing until the undo, as on a machine that sleeps. */
  pause(): Undo {
    this.#pauses++;
    return () => {
      this.#pauses--;
      this.#offerAllToScheduler();
    };
  }

  /** Runs the application's listeners for one event. Each delivery calls this to fire its event. */
  fire(dispatch: () => void): void {
    if (!this.#network.isActive || this.host?.hasEnded) return;
    try {
      this.#insideWrapOption(() => runOn(this.host, dispatch));
    } catch (error) {
      this.takeListenerError(error);
    }
  }

  /** Keeps the error until the delivery has ended, so that the other listeners and events still run. */
  takeListenerError(error: unknown): void {
    if (this.#isDelivering) this.#listenerErrors.push(error);
    else this.#network.report(error);
  }

  #insideWrapOption(dispatch: () => void): void {
    const { wrap } = this.#network.options;
    if (!wrap) {
      dispatch();
      return;
    }
    let wasCalled = false;
    wrap(() => {
      wasCalled = true;
      dispatch();
    });
    if (!wasCalled) {
      throw usageError(
        'the wrap option did not deliver the event. It must call its argument at once.',
      );
    }
  }

  /** An event that a listener causes has the same caller as the event that the listener is handling. */
  #currentCaller(): Caller {
    if (this.#isDelivering) return this.#caller;
    return this.#scheduler.scripts.isScript(this.link) ? 'script' : 'hand';
  }

  #mayDeliverAtOnce(caller: Caller): boolean {
    const scheduler = this.#scheduler;
    return caller === 'hand' ? scheduler.mayDeliverByHand(this) : scheduler.mayDeliverForScript();
  }

  #offerAllToScheduler(): void {
    for (let left = this.waiting; left > 0; left--) this.#scheduler.offerEvent(this);
  }

  /** The scheduler's rule "link order", for events. */
  #takeNext(): Delivery | undefined {
    return this.isLocal ? this.#localEvents.shift() : this.link.takeDelivery();
  }

  /**
   * Delivers this event and, by the scheduler's rule "by hand at once", all that wait behind it if the
   * call is the test's. Then throws what the listeners threw.
   */
  #deliverFrom(first: Delivery, caller: Caller): void {
    this.#isDelivering = true;
    this.#caller = caller;
    try {
      this.#scheduler.scripts.asListener(() => {
        let delivery: Delivery | undefined = first;
        while (delivery && this.#network.isActive) {
          delivery();
          const goesOn = caller === 'hand' && !this.#isPaused;
          delivery = goesOn ? this.#takeNext() : undefined;
        }
      });
    } finally {
      this.#isDelivering = false;
    }
    if (this.#listenerErrors.length > 0) throwAll(this.#listenerErrors.splice(0));
  }
}
