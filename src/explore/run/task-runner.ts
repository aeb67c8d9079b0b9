import type { ChannelEntry } from '../../network/channel.js';
import { isConnection } from '../../network/connection/connection.js';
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
  /** Whether the scenario awaits something other than a call that lets time pass. */
  isUnderBareAwait(): boolean;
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
    this.#noteTraffic(task);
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
  #blockByEarlierFault(task: Task): boolean {
    const { link } = task;
    if (!link) return false;
    const { subjects, effects } = this.#parts;
    const channel = subjects.channelOn(link);
    if (channel) return effects.blockHandshakeInOutage(channel);

    const asleepMs = effects.devices.of(this.#hostOf(task))?.remainingMs('asleep');
    if (!asleepMs) return false;
    const resume = link.interrupt();
    effects.after(asleepMs, resume);
    return true;
  }

  /** Passes the points before the task. Returns whether the schedule had a fault at one. */
  #injectFault(task: Task): boolean {
    const { link, cause } = task;
    const { subjects, injector, driver, effects } = this.#parts;
    if (!driver.areFaultsAllowed || injector.isDone) return false;
    const channel = link && subjects.channelOn(link);
    if (channel && injector.atChannel(channel, { isExtra: cause === 'hand' })) return true;
    const call = link && subjects.pendingCalls.get(link);
    if (call && injector.atDependencyCall(call)) return true;
    const host = this.#hostOf(task);
    const client = channel?.host ?? call?.caller ?? host;
    return injector.atHosts(effects.devices.concernedBy(host, client));
  }

  #noteTraffic({ link, type }: Task): void {
    const { subjects, effects, advice } = this.#parts;
    const channel = link && subjects.channelOn(link);
    if (!channel) return;
    effects.noteTraffic(channel);
    const isHandshake = type === 'step' && isConnection(channel) && channel.canBeRefused;
    if (isHandshake && this.#hooks.isUnderBareAwait()) advice.noteHandshakeUnderBareAwait();
  }

  #logArrival(task: Task): void {
    if (task.type !== 'step') return;
    const { link, step } = task;
    const { subjects, log, effects } = this.#parts;
    const channel = subjects.channelOn(link);
    if (!channel || !step.content) return;
    const mayBeLate = effects.wasSilenced(channel);
    log.recordHeardByServer(channel, step.content as ChannelEntry, mayBeLate);
  }

  /** The host whose code the task runs. */
  #hostOf(task: Task): Host | undefined {
    if (task.type === 'plain') return SERVERS;
    if (task.type === 'event') return task.events.host;
    const call = this.#parts.subjects.pendingCalls.get(task.link);
    return call && !call.isOutbound ? call.caller : SERVERS;
  }
}
