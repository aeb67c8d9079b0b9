import type { Inbox } from '../../connection/inbox.js';
import type { Link, Step } from '../../link/link.js';
import type { Director } from '../../registry/owner.js';
import type { Steps } from '../../agenda/agenda.js';

/** The next step or event of a run. */
export interface Item {
  readonly link: Link;
  /**
   * `second`: it belongs with the event before it. `extra`: a call by hand has caused it, and
   * schedules of version 1 know no point before it.
   */
  readonly kind: 'second' | 'extra' | 'scripted';
  run(): void;
}

/** What is to happen next. While the network may fail, it takes what a call by hand would do at once. */
export class Agenda implements Director {
  mayFail = false;
  /** Whether a call by hand has delivered since this was last cleared. */
  hasDelivered = false;
  readonly #seconds: Inbox[] = [];
  readonly #early: Step[] = [];
  readonly #prompt: Inbox[] = [];

  takesEvents(inbox: Inbox): boolean {
    if (!this.mayFail) this.hasDelivered = true;
    else if (!this.#prompt.includes(inbox)) this.#prompt.push(inbox);
    return this.mayFail;
  }

  takesStep(step: Step): boolean {
    if (this.mayFail) this.#early.push(step);
    return this.mayFail;
  }

  takeSecondEvent(inbox: Inbox): void {
    this.#seconds.push(inbox);
  }

  /** What those calls would have done goes first, so that the other points keep their numbers. */
  next(steps: Steps, onError: (error: unknown) => void): Item | undefined {
    const second = firstOf(this.#seconds, hasSecond);
    if (second) return { link: second.link, kind: 'second', run: () => second.deliverNext() };
    const step = firstOf(this.#early, canRun);
    if (step) return { link: step.link, kind: 'extra', run: () => steps.runNow(step) };
    const inbox = firstOf(this.#prompt, isDue);
    if (inbox) return { link: inbox.link, kind: 'extra', run: () => inbox.deliverNext() };
    const link = steps.peek();
    return link && { link, kind: 'scripted', run: () => steps.runNext(onError) };
  }
}

const hasSecond = (inbox: Inbox): boolean => inbox.hasLocal && inbox.due;
const canRun = ({ run, link }: Step): boolean => !!run && !link.isSilent;
const isDue = (inbox: Inbox): boolean => inbox.due;

/** Drops those before it. */
function firstOf<T>(items: T[], isLive: (item: T) => boolean): T | undefined {
  while (items.length > 0 && !isLive(items[0]!)) items.shift();
  return items[0];
}
