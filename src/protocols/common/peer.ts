import { isBlob, readBlob, viewOf } from '../../base/bytes.js';
import { isThenable } from '../../base/thenable.js';
import type { FakeWebSocket, MessageData } from '../../connection/public-types.js';
import { Malformed, malformedFrame } from './malformed.js';
import { refusalOf, type Verdict } from './verdict.js';

/** One protocol's state for one connection. */
export interface Session {
  /** Takes each message, in order. Throws `Malformed` for a bad one. */
  read(frame: string | Uint8Array): unknown;
  /** After the connection has closed. */
  closed?(): void;
}

/** A connection as a protocol sees it: frames come in order, and writing to a closed one is harmless. */
export class Peer {
  readonly socket: FakeWebSocket;
  session!: Session;
  readonly #call: string;
  #hungUp = false;
  /** What the next frame has to wait for. */
  #barrier: Promise<unknown> | undefined;

  constructor(call: string, socket: FakeWebSocket) {
    this.#call = call;
    this.socket = socket;
  }

  get isOpen(): boolean {
    return this.socket.closeHandshake() === null;
  }

  write(data: MessageData): void {
    if (this.isOpen) this.socket.emitMessage(data);
  }

  /** Closes the connection, and reads no more of what the client had sent. */
  hangUp(code: number, reason = ''): void {
    this.#hungUp = true;
    if (this.isOpen) this.socket.emitClose(code, reason);
  }

  /** Acts on what an `authorize` option returned. Later frames wait for it. */
  decide(verdict: Verdict, act: (refusal: Error | undefined) => void): unknown {
    if (!isThenable(verdict)) return act(refusalOf(verdict));
    return this.#holdFor(verdict.then((settled) => act(refusalOf(settled))));
  }

  malformed(problem: string, frame: string | Uint8Array): Error {
    return malformedFrame(`${this.#call} on ${this.socket.url}`, problem, frame);
  }

  receive(data: MessageData): unknown {
    if (this.#barrier) return this.#barrier.then(() => this.receive(data));
    if (!isBlob(data)) return this.#read(typeof data === 'string' ? data : viewOf(data));
    let result: unknown;
    // Later frames wait for the Blob, and not for the handler that it goes to.
    const read = readBlob(data, globalThis).then(
      (bytes) => void (result = this.#read(viewOf(bytes))),
    );
    return this.#holdFor(read).then(() => result);
  }

  #read(frame: string | Uint8Array): unknown {
    try {
      return this.#hungUp ? undefined : this.session.read(frame);
    } catch (error) {
      throw error instanceof Malformed ? this.malformed(error.message, frame) : error;
    }
  }

  #holdFor(work: PromiseLike<unknown>): PromiseLike<unknown> {
    const lift = (): void => {
      if (this.#barrier === barrier) this.#barrier = undefined;
    };
    const barrier = Promise.resolve(work).then(lift, lift);
    this.#barrier = barrier;
    return work;
  }
}
