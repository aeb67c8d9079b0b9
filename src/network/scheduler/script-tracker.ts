import { isInterrupted } from '../../base/errors.js';
import type { Link } from '../link/link.js';
import { awaitHook, isCalledFromAsyncHook } from './async-stack.js';

/** Whose code is running: a script's own, a listener that a script has set off, or else the test's. */
type Code = 'script' | 'listener' | 'test';

/** Tells the calls of a script, which is a server's code, from the test's calls by hand. Both use the same methods. */
export class ScriptTracker {
  #code: Code = 'test';
  /** For each link or plain task, how many of its scripts have returned a promise that is still pending. */
  readonly #awaited = new Map<object, number>();

  /** Whether a script may go on in a later task. */
  get isAwaiting(): boolean {
    return this.#awaited.size > 0;
  }

  /** Where the engine cannot tell, a call on `link` counts as a script's while one of that link is pending. */
  isScript(link?: Link): boolean {
    if (this.#code === 'script') return true;
    if (!this.isAwaiting) return false;
    return isCalledFromAsyncHook() ?? (link !== undefined && this.#awaited.has(link));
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
  follow(origin: object, result: PromiseLike<unknown>, onError: (error: unknown) => void): void {
    const count = (change: number): void => {
      const pending = (this.#awaited.get(origin) ?? 0) + change;
      if (pending > 0) this.#awaited.set(origin, pending);
      else this.#awaited.delete(origin);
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
