import { Queue } from '../../base/queue.js';
import type { Step } from '../link/link.js';
import type { Task } from './task.js';

/**
 * From the highest. Only a driver that forbids "at once" leaves tasks of the first three here: see the
 * rule "deferred by the driver". The order of the last two is the rule "events before steps".
 */
const PRIORITIES = ['follow-up', 'step by hand', 'event by hand', 'event', 'step'] as const;

type Priority = (typeof PRIORITIES)[number];

/** The waiting tasks, by priority and then oldest first. */
export class TaskQueue {
  readonly #queues: Record<Priority, Queue<Task>> = {
    'follow-up': new Queue(),
    'step by hand': new Queue(),
    'event by hand': new Queue(),
    event: new Queue(),
    step: new Queue(),
  };

  /** How many ordinary events and steps wait. Some may have become needless. */
  get size(): number {
    return this.#queues.event.size + this.#queues.step.size;
  }

  add(task: Task): void {
    const priority = priorityOf(task);
    const queue = this.#queues[priority];
    // One task by hand stands for all the events of its link.
    if (priority === 'event by hand' && queue.list().some(({ link }) => link === task.link)) return;
    queue.push(task);
  }

  /** The task that is to run next. It stays so until it has run, or its link changes. */
  first(): Task | undefined {
    for (const priority of PRIORITIES) {
      const task = this.#firstReady(priority);
      // A step whose link has gone silent loses its place now, whether or not events come before it.
      if (task && priority === 'event') this.#firstReady('step');
      if (task) return task;
    }
    return undefined;
  }

  /**
   * Takes out a task that is about to run. A follow-up or an event by hand stays until it is no longer
   * ready, as it stands for all such events of its link.
   */
  remove(task: Task): void {
    const queue = this.#queues[task.type === 'event' ? 'event' : 'step'];
    const first = queue.at(0);
    const isSameStep = first?.type === 'step' && task.type === 'step' && first.step === task.step;
    if (first === task || isSameStep) queue.shift();
  }

  /** Empties the queue, and returns what was in it. */
  clear(): Task[] {
    const waiting = Object.values(this.#queues).filter(({ size }) => size > 0);
    return waiting.flatMap((queue) => queue.remove(() => true));
  }

  /** The rule "silent links wait": a task that is not ready is dropped here, and offered again later. */
  #firstReady(priority: Priority): Task | undefined {
    return this.#queues[priority].firstThat(isReady);
  }
}

function priorityOf({ type, cause }: Task): Priority {
  if (cause === 'follow-up') return 'follow-up';
  if (cause === 'hand') return type === 'event' ? 'event by hand' : 'step by hand';
  return type === 'event' ? 'event' : 'step';
}

function isReady(task: Task): boolean {
  if (task.type === 'plain') return task.action !== undefined;
  if (task.type === 'step') {
    return task.cause === 'hand' ? canRunEarly(task.step) : isNextInLinkOrder(task.step);
  }
  return task.events.isDue && (task.cause !== 'follow-up' || task.events.isLocal);
}

/** The rule "link order". */
function isNextInLinkOrder(step: Step): boolean {
  return step === step.link.nextStep;
}

export function canRunEarly(step: Step): boolean {
  return step.isPending && !step.link.isSilent;
}
