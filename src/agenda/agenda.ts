import { isInterrupted, mistake, throwAll } from '../base/errors.js';
import { afterMicrotasks } from '../base/microtasks.js';
import { Queue } from '../base/queue.js';
import { inNextTask, type Cancel } from '../base/real-clock.js';
import { isThenable } from '../base/thenable.js';
import type { Inbox, Pacer } from '../connection/inbox.js';
import type { Link, Step } from '../link/link.js';
import { awaitHook, isInAwaitedHook } from './async-hooks.js';
import type { Director } from '../registry/owner.js';

/** How many steps one flush runs, beyond those that were already waiting. */
const FLUSH_LIMIT = 200_000;

/** A library may take a task of its own to answer, so one quiet task proves nothing. */
const QUIET_TASKS = 2;

type OnError = (error: unknown) => void;

/**
 * What scripts do in answer to the application: one step or one event to a task, as network events
 * come. The events that a step has caused go before the next step. The links keep both; this keeps
 * only their order.
 */
export class Steps implements Pacer {
  inScript = false;
  reading = 0;
  readonly #queue = new Queue<Step>();
  readonly #turns = new Queue<Inbox>();
  readonly #report: OnError;
  readonly #director: Director | undefined;
  #cancel: Cancel | undefined;
  /** How many flushes have taken over from the event loop. */
  #flushes = 0;
  #running = 0;
  /** Whether this task has had its event. */
  #spent = false;
  /** How many steps of each link have returned a promise that is still pending. */
  readonly #awaited = new Map<Link, number>();

  constructor(report: OnError, director: Director | undefined) {
    this.#report = report;
    this.#director = director;
  }

  get #size(): number {
    return this.#queue.size + this.#turns.size;
  }

  /** Whether any step is running, or one of this link's is waiting for something. */
  isUnderWay(link: Link): boolean {
    return this.#running > 0 || this.#awaited.has(link);
  }

  isScriptCall(link?: Link): boolean {
    if (this.inScript || this.#awaited.size === 0) return this.inScript;
    return isInAwaitedHook() ?? (link !== undefined && this.#awaited.has(link));
  }

  claimTask(): boolean {
    if (this.#spent || this.#director) return false;
    this.#spent = true;
    this.#schedule();
    return true;
  }

  giveTurn(inbox: Inbox): void {
    this.#turns.push(inbox);
    this.#schedule();
  }

  giveTurnNow(inbox: Inbox): void {
    if (this.#director || !inbox.due) return this.giveTurn(inbox);
    this.#attempt(() => inbox.deliverNext());
    this.catchUp(inbox.link);
  }

  giveSecondTurn(inbox: Inbox): void {
    this.giveTurn(inbox);
    if (this.#director) return this.#director.takeSecondEvent(inbox);
    afterMicrotasks(
      () => inbox.hasLocal,
      () => inbox.deliverNext(),
    ).catch(this.#report);
  }

  takesOver(inbox: Inbox): boolean {
    return this.#director?.takesEvents(inbox) ?? false;
  }

  offer(step: Step): void {
    this.#queue.push(step);
    this.#schedule();
  }

  catchUp(link: Link): void {
    if (this.#director) return;
    for (let step = link.nextStep; step; step = link.nextStep) {
      this.#attempt(() => this.runNow(step));
    }
  }

  asScript<T>(action: () => T): T {
    const { inScript } = this;
    this.inScript = true;
    this.#running++;
    try {
      return action();
    } finally {
      this.#running--;
      this.inScript = inScript;
    }
  }

  /** As a script whose events all come in later tasks. */
  withoutDelivering(action: () => void): void {
    this.#spent = true;
    this.asScript(action);
  }

  /** For a call by the test, which wants this step out of the way first. */
  runEarly(step: Step): void {
    if (step.run && !step.link.isSilent && !this.#director?.takesStep(step)) this.runNow(step);
  }

  /** Runs a step ahead of its turn. It may have run already. */
  runNow(step: Step): void {
    const { run, link } = step;
    if (!run) return;
    step.run = undefined;
    this.#spent = false;
    const result = this.asScript(run);
    if (isThenable(result)) this.#watch(link, result);
  }

  flush(): void {
    const errors: unknown[] = [];
    const onError: OnError = (error) => errors.push(error);
    let left = this.#size + FLUSH_LIMIT;
    this.#takeOver();
    while (left > 0 && this.runNext(onError)) left--;
    this.#handBack('flushServers()', errors);
  }

  async flushAsync(): Promise<void> {
    const errors: unknown[] = [];
    const onError: OnError = (error) => errors.push(error);
    let left = this.#size + FLUSH_LIMIT;
    this.#takeOver();
    for (let quiet = 0; left > 0 && quiet < QUIET_TASKS;) {
      await new Promise<void>((resolve) => inNextTask(resolve));
      if (this.runNext(onError)) [left, quiet] = [left - 1, 0];
      else quiet = this.reading > 0 ? 0 : quiet + 1;
    }
    this.#handBack('flushServersAsync()', errors);
  }

  /** The link whose event or step is next. One that has gone silent offers its own again later. */
  peek(): Link | undefined {
    const [turns, queue] = [this.#turns, this.#queue];
    while (turns.size > 0 && !turns.at(0)!.due) turns.shift();
    while (queue.size > 0 && queue.at(0) !== queue.at(0)!.link.nextStep) queue.shift();
    return (turns.at(0) ?? queue.at(0))?.link;
  }

  /** Returns whether there was something to run. */
  runNext(onError: OnError): boolean {
    const next = this.peek();
    this.#spent = this.#turns.size > 0;
    if (!next) return false;
    try {
      const inbox = this.#turns.shift();
      if (inbox) this.asScript(() => inbox.deliverNext());
      else this.runNow(this.#queue.shift()!);
    } catch (error) {
      onError(error);
    }
    return true;
  }

  clear(): void {
    this.#queue.clear();
    this.#turns.clear();
    this.#awaited.clear();
    this.#unschedule();
  }

  #attempt(action: () => void): void {
    try {
      this.asScript(action);
    } catch (error) {
      this.#report(error);
    }
  }

  #takeOver(): void {
    this.#flushes++;
    this.#unschedule();
  }

  #handBack(call: string, errors: unknown[]): void {
    this.#flushes--;
    this.#spent = false;
    if (this.peek()) {
      for (const step of this.#queue.remove(() => true)) step.run = undefined;
      this.#turns.clear();
      errors.push(
        mistake(
          `${call}: stopped at the limit of ${FLUSH_LIMIT} steps. A script and the application ` +
            'seem to answer each other for ever: let one of them stop. The waiting steps were dropped.',
        ),
      );
    }
    throwAll(errors);
  }

  #unschedule(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }

  #schedule(): void {
    // An async hook may go on in a later task, whose first event is due at once again.
    const needed = this.#size > 0 || (this.#spent && this.#awaited.size > 0);
    if (this.#cancel || this.#flushes > 0 || this.#director || !needed) return;
    this.#cancel = inNextTask(() => {
      this.#cancel = undefined;
      this.runNext(this.#report);
      this.#schedule();
    });
  }

  #watch(link: Link, result: PromiseLike<unknown>): void {
    const count = (change: number): void => {
      const pending = (this.#awaited.get(link) ?? 0) + change;
      if (pending > 0) this.#awaited.set(link, pending);
      else this.#awaited.delete(link);
    };
    count(1);
    awaitHook(result).then(
      () => count(-1),
      (error) => {
        count(-1);
        // A hook that was still at work when its test ended has not failed the next one.
        if (!isInterrupted(error)) this.#report(error);
      },
    );
  }
}
