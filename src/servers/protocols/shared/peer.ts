import { isBlob, readBlob, viewOf } from '../../../base/bytes.js';
import { isThenable } from '../../../base/thenable.js';
import type { Connection } from '../../../network/connection/connection.js';
import type { MessageData } from '../../../network/connection/public-types.js';
import { Malformed, malformedFrame } from './malformed.js';
import { refusalOf, type Verdict } from './verdict.js';

/** One protocol's state for one connection. */
export interface Session {
  /** Takes each message, in order. Throws `Malformed` for a bad one. */
  read(frame: string | Uint8Array): unknown;
  /** After the connection has closed. */
  closed?(): unknown;
}

/** A layer between a protocol and its connection. */
export interface Framing {
  wrap(data: MessageData): MessageData;
  /** The last message before a close. */
  farewell(code: number, reason: string): string;
}

/** A connection as a protocol sees it: frames come in order, and writing to a closed one is harmless. */
export class Peer {
  readonly connection: Connection;
  session: Session | undefined;
  framing: Framing | undefined;
  /** How many messages it has been given to write. */
  written = 0;
  readonly #call: string;
  #hungUp = false;
  /** What the next frame has to wait for. */
  #barrier: Promise<unknown> | undefined;

  constructor(call: string, connection: Connection) {
    this.#call = call;
    this.connection = connection;
  }

  get url(): string {
    return this.connection.request.address.href;
  }

  get isOpen(): boolean {
    const { closeHandshake, link, closed, isFinished } = this.connection;
    // The server takes it for live until it has ended it, or a close has reached it.
    return !this.#hungUp && (!closeHandshake || (link.isBehind && (!!closed || !isFinished)));
  }

  write(data: MessageData): void {
    const { closeHandshake, client } = this.connection;
    this.written++;
    if (!closeHandshake) client.socket.emitMessage(this.framing?.wrap(data) ?? data);
  }

  /** Closes the connection, and reads no more of what the client had sent. */
  hangUp(code: number, reason = ''): void {
    this.#hungUp = true;
    const { connection, framing } = this;
    const { socket } = connection.client;
    if (!connection.closeHandshake && framing) socket.emitMessage(framing.farewell(code, reason));
    if (!connection.closeHandshake) socket.emitClose(code, reason);
  }

  /** Goes on with a value, at once or when it is ready, and still as a script. */
  after<T>(
    value: T | PromiseLike<T>,
    next: (value: T) => unknown,
    fail?: (error: unknown) => unknown,
  ): unknown {
    const { scheduler } = this.connection.network;
    if (!isThenable(value)) return scheduler.caller.asScript(() => next(value));
    return value.then(
      (ready) => scheduler.caller.asScript(() => next(ready)),
      fail && ((error) => scheduler.caller.asScript(() => fail(error))),
    );
  }

  /** Acts on what an `authorize` option returned. Later frames wait for it. */
  decide(verdict: Verdict, act: (refusal: Error | undefined) => unknown): unknown {
    if (!isThenable(verdict)) return act(refusalOf(verdict));
    return this.#holdUntil(verdict, (settled) => act(refusalOf(settled)));
  }

  malformed(problem: string, frame: string | Uint8Array): Error {
    return malformedFrame(`${this.#call} on ${this.url}`, problem, frame);
  }

  receive(data: MessageData): unknown {
    if (this.#barrier) return this.after(this.#barrier, () => this.receive(data));
    if (!isBlob(data)) return this.#read(typeof data === 'string' ? data : viewOf(data));
    const { global, scheduler } = this.connection.network;
    const read = scheduler.waitFor(readBlob(data, global));
    return this.#holdUntil(read, (bytes) => this.#read(viewOf(bytes)));
  }

  #read(frame: string | Uint8Array): unknown {
    try {
      return this.#hungUp ? undefined : this.session?.read(frame);
    } catch (error) {
      throw error instanceof Malformed ? this.malformed(error.message, frame) : error;
    }
  }

  /** Later frames wait for the value, and not for the handlers that `act` sets off. */
  #holdUntil<T>(value: PromiseLike<T>, act: (value: T) => unknown): unknown {
    let result: unknown;
    const acted = Promise.resolve(this.after(value, (ready) => void (result = act(ready))));
    const lift = (): void => {
      if (this.#barrier === barrier) this.#barrier = undefined;
    };
    const barrier = acted.then(lift, lift);
    this.#barrier = barrier;
    return acted.then(() => result);
  }
}

/** One promise for those of these results that are promises, so that a rejection fails the test. */
export function joinPending(results: unknown[]): Promise<unknown> | undefined {
  const pending = results.filter(isThenable);
  return pending.length > 0 ? Promise.all(pending) : undefined;
}
