import { isInterrupted, mistake, throwAll } from '../base/errors.js';
import { Queue } from '../base/queue.js';
import { inNextTask, type Cancel } from '../base/real-clock.js';
import { isThenable } from '../base/thenable.js';
import type { Inbox, Pacer } from '../connection/inbox.js';
import { awaitHook, isInAwaitedHook } from './async-hooks.js';

/** How many steps one flush runs, beyond those that were already waiting. */
const FLUSH_LIMIT = 200_000;

/** A library may take a task of its own to answer, so one quiet task proves nothing. */
const QUIET_TASKS = 2;

export interface Step {
  /** That of the connection which it is about. */
  readonly inbox: Inbox;
  /** Gone once it has run. */
  run: (() => unknown) | undefined;
}

type OnError = (error: unknown) => void;

/**
 * What scripts do in answer to the application: one step or one event to a task, as network events
 * come. The events that a step has caused go before the next step.
 */
export class Steps implements Pacer {
  inScript = false;
  reading = 0;
  readonly #queue = new Queue<Step>();
  readonly #turns = new Queue<Inbox>();
  readonly #report: OnError;
  #cancel: Cancel | undefined;
  /** How many flushes have taken over from the event loop. */
  #drivers = 0;
  /** Whether `explore()` is in charge. */
  directed = false;
  readonly #parked = new Map<Inbox, Step[]>();
  #running = 0;
  /** Whether this task has had its event. */
  #spent = false;
  /** How many steps of each connection have returned a promise that is still pending. */
  readonly #awaited = new Map<Inbox, number>();

  constructor(report: OnError) {
    this.#report = report;
  }

  get #size(): number {
    return this.#queue.size + this.#turns.size;
  }

  /** Whether any step is running, or one of this connection's is waiting for something. */
  isUnderWay(inbox: Inbox): boolean {
    return this.#running > 0 || this.#awaited.has(inbox);
  }

  isScriptCall(inbox?: Inbox): boolean {
    if (this.inScript || this.#awaited.size === 0) return this.inScript;
    return isInAwaitedHook() ?? (inbox !== undefined && this.#awaited.has(inbox));
  }

  claimTask(): boolean {
    if (this.#spent || this.directed) return false;
    this.#spent = true;
    this.#schedule();
    return true;
  }

  giveTurn(inbox: Inbox): void {
    this.#turns.push(inbox);
    this.#schedule();
  }

  add(inbox: Inbox, run: () => unknown): Step {
    const step = { inbox, run };
    this.#queue.push(step);
    this.#schedule();
    return step;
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

  /** Runs a step ahead of its turn. It may have run already. */
  runNow(step: Step): void {
    const { run, inbox } = step;
    if (!run) return;
    step.run = undefined;
    this.#spent = false;
    const result = this.asScript(run);
    if (isThenable(result)) this.#watch(inbox, result);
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

  /** For `explore()`, which calls `runNext` itself, and looks at each event before it goes out. */
  direct(): void {
    this.directed = true;
    this.#takeOver();
  }

  /** Whose turn or step is next. The steps of a frozen inbox are put aside until `unpark`. */
  peek(): Inbox | undefined {
    while (this.#turns.at(0)?.due === false) this.#turns.shift();
    for (
      let step = this.#queue.at(0);
      step && (!step.run || step.inbox.frozen);
      step = this.#queue.at(0)
    ) {
      this.#queue.shift();
      if (!step.run) continue;
      if (!this.#parked.has(step.inbox)) this.#parked.set(step.inbox, []);
      this.#parked.get(step.inbox)!.push(step);
    }
    return this.#turns.at(0) ?? this.#queue.at(0)?.inbox;
  }

  unpark(inbox: Inbox): void {
    for (const step of this.#parked.get(inbox) ?? []) this.#queue.push(step);
    this.#parked.delete(inbox);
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

  #takeOver(): void {
    this.#drivers++;
    this.#unschedule();
  }

  #handBack(call: string, errors: unknown[]): void {
    this.#drivers--;
    this.#spent = false;
    if (this.#size > 0) {
      this.#queue.clear();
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
    if (this.#cancel || this.#drivers > 0 || !needed) return;
    this.#cancel = inNextTask(() => {
      this.#cancel = undefined;
      this.runNext(this.#report);
      this.#schedule();
    });
  }

  #watch(inbox: Inbox, result: PromiseLike<unknown>): void {
    const count = (change: number): void => {
      const pending = (this.#awaited.get(inbox) ?? 0) + change;
      if (pending > 0) this.#awaited.set(inbox, pending);
      else this.#awaited.delete(inbox);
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
