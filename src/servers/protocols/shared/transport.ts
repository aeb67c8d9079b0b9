import { isBlob, readBlob, viewOf } from '../../../base/bytes.js';
import { isThenable } from '../../../base/thenable.js';
import type { Connection } from '../../../network/connection/connection.js';
import type { MessageData } from '../../../network/connection/public-types.js';
import { Malformed, malformedFrame } from './malformed.js';
import { refusalOf, type AuthorizeResult } from './authorization.js';

/** One protocol's state for one connection. */
export interface Session {
  /** Takes each message, in order. Throws `Malformed` for a bad one. */
  read(frame: string | Uint8Array): unknown;
  /** Called after the connection has closed. */
  closed?(): unknown;
}

/** A layer between a protocol and its connection, such as SockJS. */
export interface Framing {
  wrap(data: MessageData): MessageData;
  /** The last message before a close. */
  closeMessage(code: number, reason: string): string;
}

/** A connection as a protocol sees it: frames come in order, and writing to a closed one is harmless. */
export class Transport {
  readonly connection: Connection;
  session: Session | undefined;
  framing: Framing | undefined;
  /** How often `write()` has been called. */
  writeCount = 0;
  readonly #call: string;
  #isClosedByServer = false;
  /** While this promise is pending, frames that arrive wait for it. */
  #barrier: Promise<unknown> | undefined;

  /** `call` is the function that started the server, for errors. */
  constructor(call: string, connection: Connection) {
    this.#call = call;
    this.connection = connection;
  }

  get url(): string {
    return this.connection.request.address.href;
  }

  /** Whether the server takes the connection for open, as it does until it learns otherwise. */
  get isOpen(): boolean {
    if (this.#isClosedByServer) return false;
    const { closeHandshake, link, closed, isFinished } = this.connection;
    if (!closeHandshake) return true;
    // On a slow link, the news of the close may still be on its way to the server.
    return link.isServerBehind && (closed !== undefined || !isFinished);
  }

  write(data: MessageData): void {
    const { closeHandshake, client } = this.connection;
    this.writeCount++;
    if (!closeHandshake) client.socket.emitMessage(this.framing?.wrap(data) ?? data);
  }

  /** Closes the connection, and reads no more of what the client had sent. */
  close(code: number, reason = ''): void {
    this.#isClosedByServer = true;
    const { connection, framing } = this;
    const { socket } = connection.client;
    if (!connection.closeHandshake && framing) {
      socket.emitMessage(framing.closeMessage(code, reason));
    }
    // The client may have closed on reading that message.
    if (!connection.closeHandshake) socket.emitClose(code, reason);
  }

  /** Runs an action as the server's own code, so that its calls do not count as calls by hand. */
  asServer<T>(action: () => T): T {
    return this.connection.network.scheduler.scripts.asScript(action);
  }

  /** Calls `next` as the server's own code: at once with a plain value, or when a promise resolves. */
  after<T>(
    value: T | PromiseLike<T>,
    next: (value: T) => unknown,
    onRejected?: (error: unknown) => unknown,
  ): unknown {
    if (!isThenable(value)) return this.asServer(() => next(value));
    return value.then(
      (ready) => this.asServer(() => next(ready)),
      onRejected && ((error) => this.asServer(() => onRejected(error))),
    );
  }

  /** Acts on what an `authorize` option returned. If that is a promise, later frames wait for it. */
  afterAuthorize(result: AuthorizeResult, act: (refusal: Error | undefined) => unknown): unknown {
    if (!isThenable(result)) return act(refusalOf(result));
    return this.#holdFramesUntil(result, (settled) => act(refusalOf(settled)));
  }

  /** The error that fails the test for a frame that this client sent. */
  malformed(problem: string, frame: string | Uint8Array): Error {
    return malformedFrame(`${this.#call} on ${this.url}`, problem, frame);
  }

  /** Gives a message of the client's to the session, as text or bytes. */
  receive(data: MessageData): unknown {
    if (this.#barrier) return this.after(this.#barrier, () => this.receive(data));
    if (!isBlob(data)) return this.#read(typeof data === 'string' ? data : viewOf(data));
    const { global, scheduler } = this.connection.network;
    const reading = scheduler.waitFor(readBlob(data, global));
    return this.#holdFramesUntil(reading, (bytes) => this.#read(viewOf(bytes)));
  }

  #read(frame: string | Uint8Array): unknown {
    if (this.#isClosedByServer) return undefined;
    try {
      return this.session?.read(frame);
    } catch (error) {
      throw error instanceof Malformed ? this.malformed(error.message, frame) : error;
    }
  }

  /** Later frames wait until `act` has been called, but not for a promise that it returns. */
  #holdFramesUntil<T>(value: PromiseLike<T>, act: (value: T) => unknown): unknown {
    let result: unknown;
    const acted = Promise.resolve(
      this.after(value, (ready) => {
        result = act(ready);
      }),
    );
    const lift = (): void => {
      if (this.#barrier === barrier) this.#barrier = undefined;
    };
    const barrier = acted.then(lift, lift);
    this.#barrier = barrier;
    return acted.then(() => result);
  }
}
