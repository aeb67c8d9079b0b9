import { interrupted, usageErrorIn } from '../../../base/errors.js';
import { Queue } from '../../../base/queue.js';
import type { WaitOptions } from '../../../network/connection/public-types.js';
import type { Wait } from '../../../installation/waits.js';
import type { ServerCore } from './server-core.js';

/** An item is queued under its own key and under `ANY_KEY`, so taking it from one must mark it in both. */
interface Item<T> {
  readonly value: T;
  isTaken: boolean;
}

interface Waiter<T> {
  readonly wait: Wait<T>;
  /** A waiter that began earlier has a lower number. */
  readonly order: number;
}

const ANY_KEY = Symbol();
type Key = string | typeof ANY_KEY;

/**
 * The queue behind a wait such as `nextClient()`. Each value goes to one caller, oldest first. A
 * value may have a key, such as its event's name, and a caller asks for one key or for any.
 */
export class AwaitableQueue<T> {
  readonly #core: ServerCore;
  readonly #items = new Map<Key, Queue<Item<T>>>();
  readonly #waiters = new Map<Key, Queue<Waiter<T>>>();
  #waiterCount = 0;

  constructor(core: ServerCore) {
    this.#core = core;
  }

  add(value: T, key?: string): void {
    const keys: Key[] = key === undefined ? [ANY_KEY] : [key, ANY_KEY];
    const [oldest] = keys
      .flatMap((each) => this.#waiters.get(each)?.firstThat(({ wait }) => wait.pending) ?? [])
      .sort((left, right) => left.order - right.order);
    if (oldest) {
      oldest.wait.resolve(value);
      return;
    }
    const item = { value, isTaken: false };
    for (const each of keys) queueOf(this.#items, each).push(item);
  }

  /** A time-out's message names `call`, and says "waiting for" and then `awaited`. */
  next(call: string, awaited: string, options?: WaitOptions, key: Key = ANY_KEY): Promise<T> {
    const { installation } = this.#core.server;
    const timeout = installation.waits.timeoutOf(call, options);
    const item = this.#items.get(key)?.firstThat(({ isTaken }) => !isTaken);
    if (item) {
      item.isTaken = true;
      return Promise.resolve(item.value);
    }
    if (!installation.isActive) {
      const problem = 'reset() or uninstall() has ended this server. Start one in this test.';
      throw interrupted(usageErrorIn(call, problem));
    }
    const wait = installation.waits.start<T>(call, timeout, () =>
      wait.fail(
        `timed out after ${timeout} ms, waiting for ${awaited}. ${this.#core.log.explain()}`,
      ),
    );
    queueOf(this.#waiters, key).push({ wait, order: ++this.#waiterCount });
    return wait.promise;
  }

  /** Forgets the values that nobody has taken. Callers that are waiting go on waiting. */
  clear(): void {
    this.#items.clear();
  }
}

function queueOf<T>(queues: Map<Key, Queue<T>>, key: Key): Queue<T> {
  if (!queues.has(key)) queues.set(key, new Queue());
  return queues.get(key)!;
}
