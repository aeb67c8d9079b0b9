import { A_FUNCTION, A_STRING, checkValue } from '../../../base/checks.js';
import { preview } from '../../../base/preview.js';
import type { WaitOptions } from '../../../network/connection/public-types.js';
import { Handouts } from './awaitable-queue.js';
import type { ServerCore } from './server-core.js';

/** Its arguments are whatever the client sent, so the test says what they are. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Handler = (...args: any[]) => unknown;

/** Calls of any name, with any arguments. */
export type AnyCalls = Record<string, Handler>;

/** The names in an interface of calls. */
export type NameOf<Calls> = keyof Calls & string;

/** The arguments of one of its members. */
export type ArgumentsOf<Call> = Call extends (...args: infer Given) => unknown ? Given : never;

/** The named calls that clients made, and the test's handlers for them. */
export class Calls {
  readonly #host: ServerCore;
  readonly #noun: string;
  readonly #keyOf: (name: string) => string;
  readonly #handlers = new Map<string, Handler>();
  readonly #log = new Map<string, unknown[][]>();
  readonly #handouts: Handouts<unknown[]>;

  constructor(host: ServerCore, noun: string, keyOf = (name: string): string => name) {
    this.#host = host;
    this.#noun = noun;
    this.#keyOf = keyOf;
    this.#handouts = new Handouts(host);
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
    this.#host.takeIn();
    return (this.#log.get(this.#keyOf(name)) ?? []).map((args) => [...args]);
  }

  next(call: string, name: string, options?: WaitOptions): Promise<unknown[]> {
    checkValue(call, 'the name', name, A_STRING);
    const awaited = `the ${this.#noun} ${preview(name)}`;
    return this.#handouts.next(call, awaited, options, this.#keyOf(name));
  }

  record(name: string, args: unknown[]): void {
    const key = this.#keyOf(name);
    if (!this.#log.has(key)) this.#log.set(key, []);
    this.#log.get(key)!.push(args);
    this.#handouts.add([...args], key);
  }

  clear(): void {
    this.#log.clear();
    this.#handouts.clear();
  }
}
