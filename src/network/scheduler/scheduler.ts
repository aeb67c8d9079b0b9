// What runs next. A step is a thing for a server to do, and an event a thing for the application.
// 1. Each link keeps its own steps and events in order. The scheduler orders the links.
// 2. A call by hand delivers at once: what waits on its connection, and then its own events.
// 3. A script's first event in a task comes at once, and each further one has a task of its own.
// 4. Each step has a task of its own, and events go before steps.
// 5. An event's second, such as `close` after `error`, comes in its task, once promises have run.
// 6. What a timer of the test's clock brings runs inside it: a fake clock gives no later task.
// 7. A driver may forbid any "at once". Then seconds go first, then the steps and the events of
//    calls by hand, and then all else.
// 8. An end that reads a stream takes all the messages that have arrived in one task, as from TCP.
// 9. What a silent link holds is passed over, and is offered again when the link moves.
import { runOn, SERVERS } from '../current-host.js';
import { afterMicrotasks } from '../../base/microtasks.js';
import { Queue } from '../../base/queue.js';
import { isThenable } from '../../base/thenable.js';
import type { Link, Step } from '../link/link.js';
import type { StepRunner } from '../link/ports.js';
import { Caller } from './script-tracker.js';
import type { Cause, Driver, Events, Item, OnError } from './ports.js';

/** The steps and events of one installation that can run. One driver at a time takes from it. */
export class Scheduler implements StepRunner<Link> {
  readonly caller = new Caller();
  readonly #report: OnError;
  /** The last one drives. */
  readonly #drivers: Driver[];
  readonly #seconds = new Queue<Events>();
  readonly #stepsByHand = new Queue<Step>();
  readonly #eventsByHand = new Queue<Events>();
  /** One entry for each event. */
  readonly #events = new Queue<Events>();
  readonly #steps = new Queue<Step>();
  /** Whether this task has had its event. */
  #isSpent = false;
  #reads = 0;

  constructor(report: OnError, createDriver: (scheduler: Scheduler) => Driver) {
    this.#report = report;
    this.#drivers = [createDriver(this)];
  }

  get driver(): Driver {
    return this.#drivers[this.#drivers.length - 1]!;
  }

  /** How many tasks it has use for. An async hook may go on in one, with an event that is due at once. */
  get size(): number {
    return this.#events.size + this.#steps.size || +(this.#isSpent && this.caller.isAwaiting);
  }

  /** Whether more is to come, once something has been read. */
  get isReading(): boolean {
    return this.#reads > 0;
  }

  /** Puts another driver in charge. Returns the undo. */
  handTo(driver: Driver): () => void {
    this.driver.rest?.();
    this.#drivers.push(driver);
    return () => {
      this.#drivers.splice(this.#drivers.indexOf(driver), 1);
      this.#isSpent = false;
    };
  }

  offer(step: Step): void {
    this.#steps.push(step);
    this.driver.wake?.();
  }

  /** One more event is due there. */
  offerEvent(events: Events, cause: Exclude<Cause, 'hand'> = 'script'): void {
    if (cause === 'clock' && events.isDue && this.driver.allows(cause)) {
      this.#attempt(() => events.deliverNext());
      return this.catchUp(events.link);
    }
    this.#events.push(events);
    this.driver.wake?.();
    if (cause !== 'event') return;
    if (!this.driver.allows(cause)) return this.#seconds.push(events);
    afterMicrotasks(
      () => events.isLocal,
      () => events.deliverNext(),
    ).catch(this.#report);
  }

  /** Whether the caller may deliver now. A call by hand that may not has its events on the scheduler. */
  claim(events: Events, cause: 'hand' | 'script'): boolean {
    if (cause === 'script') {
      if (this.#isSpent || !this.driver.allows(cause)) return false;
      this.#isSpent = true;
      this.driver.wake?.();
      return true;
    }
    if (this.driver.allows(cause)) return true;
    if (!this.#eventsByHand.includes(events)) this.#eventsByHand.push(events);
    return false;
  }

  /** Has flushes and searches wait for something that a step or an event needs, such as a Blob's bytes. */
  waitFor<T>(needed: Promise<T>): Promise<T> {
    const done = (): void => void this.#reads--;
    this.#reads++;
    needed.then(done, done);
    return needed;
  }

  /** As a script whose events all come in later tasks. */
  withoutDelivering(action: () => void): void {
    this.#isSpent = true;
    this.caller.asScript(action);
  }

  catchUp(link: Link): void {
    if (!this.driver.allows('clock')) return;
    while (link.nextStep) this.#attempt(() => this.runNow(link.nextStep!));
  }

  /** For a call by hand, which wants this step out of the way first. */
  runEarly(step: Step): void {
    if (!canRunEarly(step)) return;
    if (this.driver.allows('hand')) this.runNow(step);
    else this.#stepsByHand.push(step);
  }

  /** Runs a step ahead of its turn. It may have run already. */
  runNow(step: Step): void {
    const run = step.take();
    if (!run) return;
    this.#isSpent = false;
    const result = runOn(SERVERS, () => this.caller.asScript(run));
    if (isThenable(result)) this.caller.follow(step.link, result, this.#report);
  }

  /** What is next. It stays so until it is run, or its link changes. */
  next(): Item | undefined {
    const second = this.#seconds.firstThat(hasSecond);
    if (second) return itemOf(second, 'event', deliver);
    const early = this.#stepsByHand.firstThat(canRunEarly);
    if (early) return this.#stepItem(early, 'hand');
    const prompt = this.#eventsByHand.firstThat(isDue);
    if (prompt) return itemOf(prompt, 'hand', deliver);
    const events = this.#events.firstThat(isDue);
    const step = this.#steps.firstThat(isNextOnLink);
    if (events) return itemOf(events, 'script', () => this.#deliver(this.#events.shift()!));
    return step && this.#stepItem(step, 'script');
  }

  /** What arrives together with an item that has just run. */
  after({ link, step, events }: Item): Item | undefined {
    if (events) return events.isJoined ? itemOf(events, 'script', this.#deliver) : undefined;
    const next = link.stepAfter(step!);
    return next && this.#stepItem(next, 'script');
  }

  /** For a task that has begun. Returns whether there was something to run. */
  runNext(onError = this.#report): boolean {
    const item = this.next();
    this.#isSpent = false;
    try {
      for (let next = item; next; next = this.after(next)) next.run();
    } catch (error) {
      onError(error);
    }
    return item !== undefined;
  }

  /** Nothing that waits now will run. */
  dropAll(): void {
    while (this.#steps.size > 0) this.#steps.shift()!.take();
    for (const queue of [this.#seconds, this.#stepsByHand, this.#eventsByHand, this.#events]) {
      queue.clear();
    }
  }

  end(): void {
    this.dropAll();
    this.caller.clear();
    this.driver.rest?.();
  }

  readonly #deliver = (events: Events): void => {
    this.#isSpent = true;
    this.caller.asScript(() => events.deliverNext());
  };

  #stepItem(step: Step, cause: Cause): Item {
    const run = (): void => {
      if (step === this.#steps.at(0)) this.#steps.shift();
      this.runNow(step);
    };
    return { link: step.link, cause, step, run };
  }

  #attempt(action: () => void): void {
    try {
      this.caller.asScript(action);
    } catch (error) {
      this.#report(error);
    }
  }
}

function itemOf(events: Events, cause: Cause, run: (events: Events) => void): Item {
  return { link: events.link, cause, events, run: () => run(events) };
}

const deliver = (events: Events): void => events.deliverNext();
const isDue = (events: Events): boolean => events.isDue;
const hasSecond = (events: Events): boolean => events.isLocal && events.isDue;
const canRunEarly = (step: Step): boolean => step.isPending && !step.link.isSilent;
const isNextOnLink = (step: Step): boolean => step === step.link.nextStep;
