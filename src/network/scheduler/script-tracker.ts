import { isInterrupted } from '../../base/errors.js';
import type { Link } from '../link/link.js';
import { awaitHook, isInAwaitedHook } from './async-stack.js';
import type { OnError } from './ports.js';

/** Whose code is running: a script's own, a listener that a script has set off, or else the test's. */
type Code = 'script' | 'listener' | 'test';

/** Tells a script's calls from the test's, which are the same methods. */
export class Caller {
  #code: Code = 'test';
  /** How many steps of each link have returned a promise that is still pending. */
  readonly #awaited = new Map<Link, number>();

  /** Whether a script may go on in a later task. */
  get isAwaiting(): boolean {
    return this.#awaited.size > 0;
  }

  isScript(link?: Link): boolean {
    if (this.#code === 'script' || !this.isAwaiting) return this.#code === 'script';
    return isInAwaitedHook() ?? (link !== undefined && this.#awaited.has(link));
  }

  /** Whether any step is running, or one of this link's is waiting for something. */
  isUnderWay(link: Link): boolean {
    return this.#code !== 'test' || this.#awaited.has(link);
  }

  asScript<T>(action: () => T): T {
    return this.#as('script', action);
  }

  asListener(action: () => void): void {
    this.#as(this.#code === 'test' ? 'test' : 'listener', action);
  }

  /** What an async step goes on to do is a script's too. */
  follow(link: Link, result: PromiseLike<unknown>, onError: OnError): void {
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
        if (!isInterrupted(error)) onError(error);
      },
    );
  }

  clear(): void {
    this.#awaited.clear();
  }

  #as<T>(code: Code, action: () => T): T {
    const before = this.#code;
    this.#code = code;
    try {
      return action();
    } finally {
      this.#code = before;
    }
  }
}
