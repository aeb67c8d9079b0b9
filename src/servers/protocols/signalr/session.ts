import type { JsonObject } from '../../../base/json.js';
import { NORMAL_CLOSURE } from '../shared/close-codes.js';
import { joinPending } from '../shared/join-pending.js';
import { Malformed } from '../shared/malformed.js';
import type { Transport, Session } from '../shared/transport.js';
import { isSimulated, SimulatedTimeout } from '../shared/timers.js';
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

// The defaults of a real hub.
const HANDSHAKE_TIMEOUT_MS = 15_000;
const CLIENT_TIMEOUT_MS = 30_000;

/** The versions of the JSON protocol that a real hub speaks. The second adds stateful reconnects. */
const VERSIONS: unknown[] = [1, 2];

/** What a session needs from its hub. */
export interface SessionContext extends InvocationContext {
  /** Called once the client has sent the protocol's handshake. */
  addClient(session: SignalRSession, transport: Transport): void;
  removeClient(session: SignalRSession): void;
}

type OnCompletion = (completion: JsonObject) => void;

/** Reads and writes the messages of one client of the hub. */
export class SignalRSession implements Session {
  readonly keepAlive = new KeepAlive(() => this.#write({ type: PING }));
  readonly #transport: Transport;
  readonly #context: SessionContext;
  readonly #invocations: Invocations;
  /** The hub's own invocations that the client has not answered, by their ids. */
  readonly #awaitedResults = new Map<unknown, OnCompletion>();
  readonly #handshakeTimeout: SimulatedTimeout;
  readonly #clientTimeout: SimulatedTimeout;
  #hasHandshake = false;
  /** A real hub expects a client to keep talking only once that client has sent a ping. */
  #hasPinged = false;
  #lastInvocationId = 0;

  constructor(transport: Transport, context: SessionContext) {
    this.#transport = transport;
    this.#context = context;
    this.#invocations = new Invocations(transport, context, (message) => this.#write(message));
    this.#handshakeTimeout = new SimulatedTimeout(context.core, HANDSHAKE_TIMEOUT_MS, () =>
      this.#refuseHandshake('Handshake was canceled.'),
    );
    this.#clientTimeout = new SimulatedTimeout(context.core, CLIENT_TIMEOUT_MS, () =>
      this.#closeQuietClient(),
    );
    this.#handshakeTimeout.start();
  }

  get isOpen(): boolean {
    return this.#transport.isOpen;
  }

  read(frame: string | Uint8Array): unknown {
    if (this.#hasPinged) this.#clientTimeout.start();
    return joinPending(parseMessages(frame).map((message) => this.#handle(message)));
  }

  closed(): void {
    this.#handshakeTimeout.cancel();
    this.#clientTimeout.cancel();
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
    this.#transport.close(NORMAL_CLOSURE);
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
        return this.#takePing();
      case CLOSE:
        return this.#transport.close(NORMAL_CLOSURE);
      default:
        throw new Malformed('its type is none that this hub takes');
    }
  }

  #answerHandshake({ protocol, version }: JsonObject): void {
    if (protocol !== 'json') throw new Malformed("it is no handshake for the 'json' protocol");
    if (!VERSIONS.includes(version)) {
      throw new Malformed("its version of the 'json' protocol is neither 1 nor 2");
    }
    this.#handshakeTimeout.cancel();
    this.#hasHandshake = true;
    this.#context.addClient(this, this.#transport);
    this.#context.core.log.add(() => 'connect');
    this.#write({});
  }

  #refuseHandshake(error: string): void {
    this.#context.core.log.add(() => `(the hub closed a connection: ${error})`);
    this.#write({ error });
    this.keepAlive.stop();
    this.#transport.close(NORMAL_CLOSURE);
  }

  #takePing(): void {
    this.#hasPinged = true;
    this.#clientTimeout.start();
    // A real hub answers no ping. Outside a simulation this one does, so that a fake clock does not
    // disconnect a client whose own time-out is shorter than the hub's interval.
    if (!isSimulated(this.#context.core)) this.#write({ type: PING });
  }

  #closeQuietClient(): void {
    this.#context.core.log.add(
      () => `(the hub closed a client that sent nothing for ${CLIENT_TIMEOUT_MS} ms)`,
    );
    this.close({ error: 'Connection closed with an error.', allowReconnect: true });
  }

  #takeResult(completion: JsonObject): void {
    this.#awaitedResults.get(completion.invocationId)?.(completion);
    this.#awaitedResults.delete(completion.invocationId);
  }

  #write(message: JsonObject): void {
    if (!this.#transport.isOpen) return;
    const frame = formatMessage(message);
    this.keepAlive.restart();
    this.#transport.write(frame);
  }
}
