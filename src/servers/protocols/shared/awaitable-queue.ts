import { interrupted, usageErrorIn } from '../../../base/errors.js';
import { Queue } from '../../../base/queue.js';
import type { WaitOptions } from '../../../network/connection/public-types.js';
import type { Wait } from '../../../installation/waits.js';
import type { ServerCore } from './server-core.js';

interface Item<T> {
  readonly value: T;
  handedOut: boolean;
}

const ANY = Symbol();
type Key = string | typeof ANY;

/** Hands each arrival out once, oldest first, to the waits for its key or for any. */
export class Handouts<T> {
  readonly #host: ServerCore;
  readonly #unread = new Map<Key, Queue<Item<T>>>();
  readonly #waiting = new Map<Key, Queue<{ wait: Wait<T>; order: number }>>();
  #lastWait = 0;

  constructor(host: ServerCore) {
    this.#host = host;
  }

  add(value: T, key?: string): void {
    const keys: Key[] = key === undefined ? [ANY] : [key, ANY];
    const [oldest] = keys
      .flatMap((each) => firstOf(this.#waiting.get(each), ({ wait }) => wait.pending) ?? [])
      .sort((left, right) => left.order - right.order);
    if (oldest) return oldest.wait.resolve(value);
    const item = { value, handedOut: false };
    for (const each of keys) queueOf(this.#unread, each).push(item);
  }

  /** `awaited` follows "waiting for". */
  next(call: string, awaited: string, options?: WaitOptions, key: Key = ANY): Promise<T> {
    const { installation } = this.#host.server;
    const timeout = installation.waits.timeoutOf(call, options);
    const item = firstOf(this.#unread.get(key), ({ handedOut }) => !handedOut);
    if (item) {
      item.handedOut = true;
      return Promise.resolve(item.value);
    }
    if (!installation.isActive) {
      const problem = 'reset() or uninstall() has ended this server. Start one in this test.';
      throw interrupted(usageErrorIn(call, problem));
    }
    const wait = installation.waits.start<T>(call, timeout, () =>
      wait.fail(`timed out after ${timeout} ms, waiting for ${awaited}. ${this.#host.explain()}`),
    );
    queueOf(this.#waiting, key).push({ wait, order: ++this.#lastWait });
    return wait.promise;
  }

  clear(): void {
    this.#unread.clear();
  }
}

function queueOf<T>(queues: Map<Key, Queue<T>>, key: Key): Queue<T> {
  if (!queues.has(key)) queues.set(key, new Queue());
  return queues.get(key)!;
}

/** Drops those before it. */
function firstOf<T>(queue: Queue<T> | undefined, isLive: (item: T) => boolean): T | undefined {
  while (queue?.size && !isLive(queue.at(0)!)) queue.shift();
  return queue?.at(0);
}
