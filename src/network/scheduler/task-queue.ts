import { Queue } from '../../base/queue.js';
import type { Step } from '../link/link.js';
import type { Task } from './task.js';

/** The waiting tasks, by priority and then oldest first. */
export class TaskQueue {
  readonly #followUps = new Queue<Task>();
  readonly #stepsByHand = new Queue<Task>();
  readonly #eventsByHand = new Queue<Task>();
  readonly #events = new Queue<Task>();
  readonly #steps = new Queue<Task>();
  /**
   * From the highest. Only a driver that forbids "at once" leaves tasks in the first three: see the
   * rule "deferred by the driver". The order of the last two is the rule "events before steps".
   */
  readonly #byPriority = [
    this.#followUps,
    this.#stepsByHand,
    this.#eventsByHand,
    this.#events,
    this.#steps,
  ];

  /** How many ordinary events and steps wait. Some may have become needless. */
  get size(): number {
    return this.#events.size + this.#steps.size;
  }

  add(task: Task): void {
    const queue = this.#queueFor(task);
    // One task by hand stands for all the events of its link.
    if (queue === this.#eventsByHand && queue.list().some(({ link }) => link === task.link)) return;
    queue.push(task);
  }

  /** The task that is to run next. It stays so until it has run, or its link changes. */
  first(): Task | undefined {
    for (const queue of this.#byPriority) {
      // The rule "silent links wait": a task that is not ready is dropped here, and offered again later.
      const task = queue.firstThat(isReady);
      // A step whose link has gone silent loses its place now, whether or not events come before it.
      if (task && queue === this.#events) this.#steps.firstThat(isReady);
      if (task) return task;
    }
    return undefined;
  }

  /**
   * Takes out a task that is about to run. A follow-up or an event by hand stays until it is no longer
   * ready, as it stands for all such events of its link.
   */
  remove(task: Task): void {
    const queue = task.type === 'event' ? this.#events : this.#steps;
    const first = queue.at(0);
    const isSameStep = first?.type === 'step' && task.type === 'step' && first.step === task.step;
    if (first === task || isSameStep) queue.shift();
  }

  /** Empties the queue, and returns what was in it. */
  clear(): Task[] {
    const waiting = this.#byPriority.filter(({ size }) => size > 0);
    return waiting.flatMap((queue) => queue.remove(() => true));
  }

  #queueFor({ type, cause }: Task): Queue<Task> {
    if (cause === 'follow-up') return this.#followUps;
    if (cause === 'hand') return type === 'event' ? this.#eventsByHand : this.#stepsByHand;
    return type === 'event' ? this.#events : this.#steps;
  }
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
