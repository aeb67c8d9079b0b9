import type { JsonObject } from '../../../base/json.js';
import { NORMAL_CLOSURE } from '../shared/close-codes.js';
import { joinPending } from '../shared/join-pending.js';
import { Malformed } from '../shared/malformed.js';
import type { Peer, Session } from '../shared/peer.js';
import { Invocations, type InvocationContext } from './invocations.js';
import { KeepAlive } from './keep-alive.js';
import {
  CANCEL_INVOCATION,
  CLOSE,
  COMPLETION,
  formatMessage,
  INVOCATION,
  parseMessages,
  PING,
  STREAM_INVOCATION,
} from './messages.js';
import type { SignalRCloseOptions } from './types.js';

/** What a session needs from its hub. */
export interface SessionContext extends InvocationContext {
  /** Called once the client has sent the protocol's handshake. */
  addClient(session: SignalRSession, peer: Peer): void;
  removeClient(session: SignalRSession): void;
}

type OnCompletion = (completion: JsonObject) => void;

/** Reads and writes the messages of one client of the hub. */
export class SignalRSession implements Session {
  readonly keepAlive = new KeepAlive(() => this.#write({ type: PING }));
  readonly #peer: Peer;
  readonly #context: SessionContext;
  readonly #invocations: Invocations;
  /** The hub's own invocations that the client has not answered, by their ids. */
  readonly #awaitedResults = new Map<unknown, OnCompletion>();
  #hasHandshake = false;
  #lastInvocationId = 0;

  constructor(peer: Peer, context: SessionContext) {
    this.#peer = peer;
    this.#context = context;
    this.#invocations = new Invocations(peer, context, (message) => this.#write(message));
  }

  get isOpen(): boolean {
    return this.#peer.isOpen;
  }

  read(frame: string | Uint8Array): unknown {
    return joinPending(parseMessages(frame).map((message) => this.#handle(message)));
  }

  closed(): void {
    this.keepAlive.stop();
    this.#context.removeClient(this);
    this.#invocations.cancelAllStreams();
    for (const onCompletion of this.#awaitedResults.values()) {
      onCompletion({ error: 'The connection closed first.' });
    }
  }

  /** Calls a method on the client, and asks for no result. */
  emit(target: string, args: unknown[]): void {
    this.#write({ type: INVOCATION, target, arguments: args });
  }

  /** Calls a method on the client, and asks for its result. */
  invoke(target: string, args: unknown[], onCompletion: OnCompletion): void {
    const invocationId = `server-${++this.#lastInvocationId}`;
    this.#awaitedResults.set(invocationId, onCompletion);
    this.#write({ type: INVOCATION, invocationId, target, arguments: args });
  }

  close({ error, allowReconnect }: SignalRCloseOptions): void {
    this.#write({ type: CLOSE, error, allowReconnect });
    this.keepAlive.stop();
    this.#peer.hangUp(NORMAL_CLOSURE);
  }

  #handle(message: JsonObject): unknown {
    if (!this.#hasHandshake) return this.#answerHandshake(message);
    switch (message.type) {
      case INVOCATION:
      case STREAM_INVOCATION:
        return this.#invocations.start(message);
      case CANCEL_INVOCATION:
        return this.#invocations.cancelStream(message.invocationId);
      case COMPLETION:
        return this.#takeResult(message);
      case PING:
        // A hub need not answer. Doing so keeps a client with a short time-out of its own alive.
        return this.#write({ type: PING });
      case CLOSE:
        return this.#peer.hangUp(NORMAL_CLOSURE);
      default:
        throw new Malformed('its type is none that this hub takes');
    }
  }

  #answerHandshake({ protocol }: JsonObject): void {
    if (protocol !== 'json') throw new Malformed("it is no handshake for the 'json' protocol");
    this.#hasHandshake = true;
    this.#context.addClient(this, this.#peer);
    this.#context.core.note(() => 'connect');
    this.#write({});
  }

  #takeResult(completion: JsonObject): void {
    this.#awaitedResults.get(completion.invocationId)?.(completion);
    this.#awaitedResults.delete(completion.invocationId);
  }

  #write(message: JsonObject): void {
    if (!this.#peer.isOpen) return;
    const frame = formatMessage(message);
    this.keepAlive.restart();
    this.#peer.write(frame);
  }
}
