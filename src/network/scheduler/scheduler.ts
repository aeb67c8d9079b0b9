// The scheduler decides what runs next. Its tasks are steps, which are things for a server to do, and events
// for the application. A turn is one callback from the real event loop, after which promises run. To find
// the code of a rule, search src/network for its name.
//
// "link order"              Each link keeps its own steps and events in order.
// "by hand at once"         A call by hand delivers what waits on its connection, and then its own
//                           events, before it returns.
// "one event a turn"        A script's first event in a turn comes at once. Each further one has a turn
//                           of its own.
// "events before steps"     A step runs only when no event waits. It has a turn of its own, except under
//                           "inside the timer" and "one read".
// "follow-ups"              The second event of a pair, such as `close` after `error`, comes in the turn
//                           of the first, once promises have run.
// "inside the timer"        What a timer of the test's clock brings runs inside that timer, since a fake
//                           clock gives no later turn.
// "deferred by the driver"  A driver may forbid any "at once". Follow-ups then go first, then steps by
//                           hand, then events by hand, and then all else.
// "one read"                An end that reads a stream takes all the messages that have arrived in one
//                           turn, as it would from TCP.
// "silent links wait"       What a silent link holds is passed over, and offered again when the link moves.
import type { Undo } from '../../base/disposer.js';
import { Emitter } from '../../base/emitter.js';
import { afterMicrotasks } from '../../base/microtasks.js';
import { isThenable } from '../../base/thenable.js';
import { runOn } from '../current-host.js';
import { SERVERS } from '../host.js';
import type { Link, Step } from '../link/link.js';
import type { StepRunner } from '../link/step.js';
import type { Driver } from './driver.js';
import { ScriptTracker } from './script-tracker.js';
import { canRunEarly, TaskQueue } from './task-queue.js';
import { eventTask, stepTask, type PendingEvents, type PlainTask, type Task } from './task.js';

type ErrorHandler = (error: unknown) => void;

interface SchedulerEvents {
  /** A task has come to an empty queue, and waits for a turn of the event loop. */
  waiting: [];
}

/** The tasks of one network. One driver at a time takes from it. */
export class Scheduler implements StepRunner<Link> {
  readonly events = new Emitter<SchedulerEvents>();
  readonly scripts = new ScriptTracker();
  readonly #report: ErrorHandler;
  /** The last one drives. */
  readonly #drivers: Driver[];
  readonly #queue = new TaskQueue();
  /** For the rule "one event a turn". */
  #turnHasHadEvent = false;
  #pendingReads = 0;
  #tasksRun = 0;

  /** `report` takes the errors that have no call of the test's to be thrown from. */
  constructor(report: ErrorHandler, createDriver: (scheduler: Scheduler) => Driver) {
    this.#report = report;
    this.#drivers = [createDriver(this)];
  }

  get driver(): Driver {
    return this.#drivers.at(-1)!;
  }

  /** Whether the clock is virtual and moves by itself, so that a server's timers cost a test nothing. */
  get passesTime(): boolean {
    return this.#drivers.some((driver) => driver.passesTime);
  }

  /** How many more turns it has use for. */
  get turnsWanted(): number {
    if (this.#queue.size > 0) return this.#queue.size;
    // An async hook may go on with another event, which can come at once only in a new turn.
    return this.#turnHasHadEvent && this.scripts.isAwaiting ? 1 : 0;
  }

  /** Whether more tasks are to come, once something has been read. */
  get isReading(): boolean {
    return this.#pendingReads > 0;
  }

  /** How many tasks it has run so far. */
  get tasksRun(): number {
    return this.#tasksRun;
  }

  /** Puts another driver in charge, until the undo. */
  handTo(driver: Driver): Undo {
    this.driver.rest?.();
    this.#drivers.push(driver);
    return () => {
      this.#drivers.splice(this.#drivers.indexOf(driver), 1);
      this.#turnHasHadEvent = false;
    };
  }

  // How tasks come in.

  /** Calls a function in a turn of its own, behind the steps that wait, and as a script. */
  post(action: () => unknown): Task {
    const task: PlainTask = { type: 'plain', cause: 'script', action };
    this.#add(task);
    return task;
  }

  offerStep(step: Step): void {
    this.#add(stepTask(step, 'script'));
  }

  /** One more event is due there. */
  offerEvent(events: PendingEvents): void {
    this.#add(eventTask(events, 'script'));
  }

  /** The rule "follow-ups". */
  offerFollowUp(events: PendingEvents): void {
    this.offerEvent(events);
    if (this.driver.allowsAtOnce('follow-up')) {
      const isWaiting = (): boolean => events.isLocal;
      afterMicrotasks(isWaiting, () => events.deliverNext()).catch(this.#report);
    } else {
      this.#queue.add(eventTask(events, 'follow-up'));
    }
  }

  /** Has flushes and simulations wait for something that a task needs, such as a Blob's bytes. */
  waitFor<T>(needed: Promise<T>): Promise<T> {
    const done = (): void => {
      this.#pendingReads--;
    };
    this.#pendingReads++;
    needed.then(done, done);
    return needed;
  }

  // What may run at once.

  /** The rule "by hand at once". If the answer is no, the driver delivers these events first thing. */
  mayDeliverByHand(events: PendingEvents): boolean {
    if (this.driver.allowsAtOnce('hand')) return true;
    this.#queue.add(eventTask(events, 'hand'));
    return false;
  }

  /** The rule "by hand at once", for a step that the call wants out of the way first. */
  runStepByHand(step: Step): void {
    if (!canRunEarly(step)) return;
    if (this.driver.allowsAtOnce('hand')) this.runStep(step);
    else this.#queue.add(stepTask(step, 'hand'));
  }

  /** The rule "one event a turn". If the answer is yes, the caller's event is this turn's. */
  mayDeliverForScript(): boolean {
    if (this.#turnHasHadEvent || !this.driver.allowsAtOnce('script')) return false;
    this.#turnHasHadEvent = true;
    this.driver.wake?.();
    return true;
  }

  /** Runs `action` as a script whose events all come in later turns. */
  deferringEvents(action: () => void): void {
    this.#turnHasHadEvent = true;
    this.scripts.asScript(action);
  }

  /** The rule "inside the timer", for an event whose latency has passed. */
  deliverInsideTimer(events: PendingEvents): void {
    if (events.isDue && this.driver.allowsAtOnce('clock')) {
      this.#runAndReport(() => events.deliverNext());
      this.runStepsInsideTimer(events.link);
    } else {
      this.offerEvent(events);
    }
  }

  /** The rule "inside the timer", for the steps that have arrived on this link. */
  runStepsInsideTimer(link: Link): void {
    if (!this.driver.allowsAtOnce('clock')) return;
    while (link.nextStep) this.#runAndReport(() => this.runStep(link.nextStep!));
  }

  // What drivers call.

  /** The task that is to run next. It stays so until it has run, or its link changes. */
  next(): Task | undefined {
    return this.#queue.first();
  }

  /** The rule "one read": the task that belongs to the same turn as one that has just run. */
  nextInSameRead(task: Task): Task | undefined {
    if (task.type === 'plain') return undefined;
    if (task.type === 'event') {
      return task.events.isJoined ? eventTask(task.events, 'script') : undefined;
    }
    const step = task.link.stepAfter(task.step);
    return step && stepTask(step, 'script');
  }

  /** Begins a turn, and runs what belongs to it. Returns whether there was anything. */
  runTurn(onError = this.#report): boolean {
    const first = this.next();
    this.#turnHasHadEvent = false;
    try {
      for (let task = first; task; task = this.nextInSameRead(task)) this.run(task);
    } catch (error) {
      onError(error);
    }
    return first !== undefined;
  }

  run(task: Task): void {
    this.#queue.remove(task);
    this.#tasksRun++;
    if (task.type === 'step') {
      this.runStep(task.step);
    } else if (task.type === 'plain') {
      const { action } = task;
      task.action = undefined;
      if (action) this.#runAsServer(action, task);
    } else if (task.cause === 'script') {
      this.#turnHasHadEvent = true;
      this.scripts.asScript(() => task.events.deliverNext());
    } else {
      task.events.deliverNext();
    }
  }

  /** Runs a step now, unless it has run already. */
  runStep(step: Step): void {
    const action = step.take();
    if (action) this.#runAsServer(action, step.link);
  }

  /** Nothing that waits now will run. */
  dropAll(): void {
    for (const task of this.#queue.clear()) {
      if (task.type === 'step') task.step.take();
    }
  }

  end(): void {
    this.dropAll();
    this.scripts.clear();
    this.driver.rest?.();
  }

  #add(task: Task): void {
    const isFirstForEventLoop = this.#queue.size === 0 && this.#drivers.length === 1;
    this.#queue.add(task);
    this.driver.wake?.();
    if (isFirstForEventLoop) this.events.emit('waiting');
  }

  #runAsServer(action: () => unknown, origin: Link | PlainTask): void {
    this.#turnHasHadEvent = false;
    const result = runOn(SERVERS, () => this.scripts.asScript(action));
    if (isThenable(result)) this.scripts.follow(origin, result, this.#report);
  }

  #runAndReport(action: () => void): void {
    try {
      this.scripts.asScript(action);
    } catch (error) {
      this.#report(error);
    }
  }
}
