import { A_FUNCTION, A_STRING, checkValue } from '../../base/checks.js';

/** Its arguments are whatever the client sent, so the test says what they are. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Handler = (...args: any[]) => unknown;

/** The named calls that clients made, and the test's handlers for them. */
export class Calls {
  readonly #handlers = new Map<string, Handler>();
  readonly #log = new Map<string, unknown[][]>();
  readonly #keyOf: (name: string) => string;

  constructor(keyOf = (name: string): string => name) {
    this.#keyOf = keyOf;
  }

  on(name: string, handler: Handler): void {
    checkValue('on()', 'the name', name, A_STRING);
    checkValue('on()', 'the handler', handler, A_FUNCTION);
    this.#handlers.set(this.#keyOf(name), handler);
  }

  received(name: string): unknown[][] {
    checkValue('received()', 'the name', name, A_STRING);
    return (this.#log.get(this.#keyOf(name)) ?? []).map((args) => [...args]);
  }

  /** Logs a call, and returns its handler. */
  record(name: string, args: unknown[]): Handler | undefined {
    const key = this.#keyOf(name);
    if (!this.#log.has(key)) this.#log.set(key, []);
    this.#log.get(key)!.push(args);
    return this.#handlers.get(key);
  }
}
