import { A_FUNCTION, A_STRING, checkValue } from '../../../base/checks.js';
import { preview } from '../../../base/preview.js';
import type { WaitOptions } from '../../../network/connection/public-types.js';
import { AwaitableQueue } from './awaitable-queue.js';
import type { Handler } from './call-types.js';
import type { ServerCore } from './server-core.js';

/** The named calls that clients made, and the test's handlers for them. */
export class Calls {
  readonly #core: ServerCore;
  readonly #noun: string;
  readonly #keyOf: (name: string) => string;
  readonly #handlers = new Map<string, Handler>();
  readonly #received = new Map<string, unknown[][]>();
  readonly #queue: AwaitableQueue<unknown[]>;

  /**
   * `noun` is the protocol's word for a call, such as "event". Two names with the same `keyOf()` are
   * the same call.
   */
  constructor(core: ServerCore, noun: string, keyOf = (name: string): string => name) {
    this.#core = core;
    this.#noun = noun;
    this.#keyOf = keyOf;
    this.#queue = new AwaitableQueue(core);
  }

  on(name: string, handler: Handler): void {
    checkValue('on()', 'the name', name, A_STRING);
    checkValue('on()', 'the handler', handler, A_FUNCTION);
    this.#handlers.set(this.#keyOf(name), handler);
  }

  handlerOf(name: string): Handler | undefined {
    return this.#handlers.get(this.#keyOf(name));
  }

  received(name: string): unknown[][] {
    checkValue('received()', 'the name', name, A_STRING);
    this.#core.handleReceived();
    return (this.#received.get(this.#keyOf(name)) ?? []).map((args) => [...args]);
  }

  /** Waits for the arguments of a call of this name. `call` names the test's own call, for errors. */
  next(call: string, name: string, options?: WaitOptions): Promise<unknown[]> {
    checkValue(call, 'the name', name, A_STRING);
    const awaited = `the ${this.#noun} ${preview(name)}`;
    return this.#queue.next(call, awaited, options, this.#keyOf(name));
  }

  record(name: string, args: unknown[]): void {
    const key = this.#keyOf(name);
    if (!this.#received.has(key)) this.#received.set(key, []);
    this.#received.get(key)!.push(args);
    this.#queue.add([...args], key);
  }

  clear(): void {
    this.#received.clear();
    this.#queue.clear();
  }
}
