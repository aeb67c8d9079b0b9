import type { ChannelEntry } from '../../network/channel.js';
import { runRestOfTaskOn } from '../../network/current-host.js';
import { SERVERS, type Host } from '../../network/host.js';
import type { Scheduler } from '../../network/scheduler/scheduler.js';
import type { Task } from '../../network/scheduler/task.js';
import type { RunParts } from './parts.js';

/** What the task runner needs of the call that is letting time pass. */
export interface TaskHooks {
  /** Passes a point at which a `runUpTo()` can return. Returns whether it has. */
  returnIfScheduled(): boolean;
  beforeTask(): void;
}

/** Runs the scheduler's tasks for one run, and gives the faults their chance before each. */
export class TaskRunner {
  readonly #parts: RunParts;
  readonly #scheduler: Scheduler;
  readonly #hooks: TaskHooks;

  constructor(parts: RunParts, hooks: TaskHooks) {
    this.#parts = parts;
    this.#scheduler = parts.installation.network.scheduler;
    this.#hooks = hooks;
  }

  /**
   * Runs the next task and those that arrive together with it, unless a fault or an early return
   * comes first. Returns whether there was a task.
   */
  runNext(): boolean {
    let task: Task | undefined = this.#scheduler.next();
    if (!task) return false;
    while (task && !this.#isPreempted(task)) task = this.#run(task);
    return true;
  }

  /** Returns the task that follows in the same turn of the event loop, if there is one. */
  #run(task: Task): Task | undefined {
    const { loop } = this.#parts;
    const promisesBefore = loop.promiseCount;
    this.#logArrival(task);
    const host = this.#hostOf(task);
    if (host) runRestOfTaskOn(host);
    this.#hooks.beforeTask();
    this.#scheduler.run(task);

    const follower = this.#scheduler.nextInSameRead(task);
    if (follower?.type !== 'step' || loop.promiseCount !== promisesBefore) return follower;
    // A server that has made no promise cannot tell whether its next step comes in the same turn.
    // The scheduler's own order then goes first, because stored schedules depend on that order.
    const next = this.#scheduler.next();
    return next?.type === 'step' && next.step === follower.step ? follower : undefined;
  }

  #isPreempted(task: Task): boolean {
    // Nothing can come between two events that belong together, such as `error` and `close`.
    if (task.cause === 'follow-up') return false;
    return (
      this.#hooks.returnIfScheduled() || this.#blockByEarlierFault(task) || this.#injectFault(task)
    );
  }

  /** Holds the task back if it meets an outage or a sleeping device. Returns whether it did. */
  #blockByEarlierFault({ link, type }: Task): boolean {
    if (!link) return false;
    const { subjects, effects } = this.#parts;
    const { device } = effects;
    const channel = subjects.channelOn(link);
    if (channel) return effects.blockHandshakeInOutage(channel);

    const call = subjects.pendingCalls.get(link);
    const isForSleepingCode = call
      ? !call.isOutbound && device.suspends(call.caller)
      : type === 'event' && device.remainingMs('asleep') > 0;
    if (!isForSleepingCode) return false;
    const resume = link.interrupt();
    effects.after(device.remainingMs('asleep'), resume);
    return true;
  }

  /** Passes the points before the task. Returns whether the schedule had a fault at one. */
  #injectFault({ link, cause }: Task): boolean {
    const { subjects, injector, driver } = this.#parts;
    if (!driver.areFaultsAllowed || injector.isDone) return false;
    const channel = link && subjects.channelOn(link);
    if (channel && injector.atChannel(channel, { isExtra: cause === 'hand' })) return true;
    const call = link && subjects.pendingCalls.get(link);
    if (call && injector.atDependencyCall(call)) return true;
    return injector.atHosts();
  }

  #logArrival(task: Task): void {
    if (task.type !== 'step') return;
    const { link, step } = task;
    const { subjects, log, effects } = this.#parts;
    const channel = subjects.channelOn(link);
    if (!channel || !step.content) return;
    const mayBeLate = effects.wasStalled(channel);
    log.recordHeardByServer(channel, step.content as ChannelEntry, mayBeLate);
  }

  /** The host whose code the task runs. */
  #hostOf({ link, type }: Task): Host | undefined {
    const { subjects } = this.#parts;
    if (type === 'plain') return SERVERS;
    if (type === 'event') return subjects.channelOn(link)?.host;
    const call = subjects.pendingCalls.get(link);
    return call && !call.isOutbound ? call.caller : SERVERS;
  }
}
