import { Blob, Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';
import { copyToArrayBuffer, sizeOf, viewOf, type Bytes } from '../../base/bytes.js';
import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnEitherClock } from '../../base/test-clock.js';
import { toIncomingMessage } from './incoming-message.js';
import { SOCKET_TUNING } from '../../platform/node/client/memory-socket.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Client, Heartbeats } from '../../network/connection/client.js';
import type {
  CloseDetails,
  FakeWebSocket,
  HandshakeResponse,
  MessageData,
} from '../../network/connection/public-types.js';
import { CLOSING, CONNECTING, type ReadyState } from '../../network/connection/ready-state.js';
import { unwrapListener } from './dom-listeners.js';
import { toClientRequest, type ClientOptions } from './handshake.js';
import { Sender } from './sender.js';

export const BINARY_TYPES = ['nodebuffer', 'arraybuffer', 'fragments', 'blob'] as const;

const DEFAULT_MAX_PAYLOAD_BYTES = 100 * 2 ** 20;
const MESSAGE_TOO_BIG = 1009;
const SWITCHING_PROTOCOLS = 101;

/** Fires a connection's events on an EventEmitter, with the arguments that `ws` gives them. */
export class EmitterClient implements Client {
  readonly socket: FakeWebSocket;
  readonly kind = 'node';
  binaryType: (typeof BINARY_TYPES)[number] = 'nodebuffer';
  /** Set during the events that `ws` fires in another state than a browser would be in. */
  shownState: ReadyState | undefined;
  readonly #emitter: EventEmitter;
  readonly #connection: Connection;

  readonly sender: Sender;
  readonly heartbeats: Heartbeats;
  /** What the stand-in shows as `_socket`, from `open` on. */
  wire: object | null = null;
  readonly #maxPayloadBytes: number;
  /** The error that `ws` would emit, where that differs from the connection's own account. */
  #ownError: Error | undefined;
  #cancelHandshakeTimeout: Cancel | undefined;

  constructor(emitter: EventEmitter, connection: Connection, options: ClientOptions) {
    const sender = new Sender(connection);
    this.sender = sender;
    this.heartbeats = {
      pings: sender.pings,
      pongs: sender.pongs,
      ping(payload): void {
        if (options.autoPong ?? true) sender.sendControl('pong', payload);
        emitter.emit('ping', Buffer.from(payload));
      },
      pong(payload): void {
        emitter.emit('pong', Buffer.from(payload));
      },
    };
    // As in `ws`, a `maxPayload` of 0 means no limit.
    this.#maxPayloadBytes = (options.maxPayload ?? DEFAULT_MAX_PAYLOAD_BYTES) || Infinity;
    this.socket = emitter as unknown as FakeWebSocket;
    this.#emitter = emitter;
    this.#connection = connection;
  }

  /** Starts the timer of the option `handshakeTimeout`. Returns a function that stops the timer. */
  limitHandshake(milliseconds: number): Cancel {
    this.#cancelHandshakeTimeout = afterDelayOnEitherClock(milliseconds, () => {
      this.#ownError = new Error('Opening handshake has timed out');
      this.#connection.terminate();
    });
    return this.#cancelHandshakeTimeout;
  }

  fromBytes(bytes: Bytes): MessageData {
    if (this.binaryType === 'blob') return new Blob([viewOf(bytes)]) as unknown as MessageData;
    if (this.binaryType === 'arraybuffer') return copyToArrayBuffer(bytes, globalThis);
    return Buffer.from(viewOf(bytes));
  }

  intercept(response: HandshakeResponse): (() => void) | undefined {
    this.#cancelHandshakeTimeout?.();
    const event = 'unexpected-response';
    if (response.status === SWITCHING_PROTOCOLS || this.#emitter.listenerCount(event) === 0) {
      return undefined;
    }
    const request = toClientRequest(this.#connection.request);
    return () => this.#emitter.emit(event, request, toIncomingMessage(response));
  }

  open(): void {
    const wire: EventEmitter = Object.assign(new EventEmitter(), SOCKET_TUNING);
    this.wire = wire;
    if (this.#emitter.listenerCount('upgrade') > 0) {
      this.#emitShowingState(CONNECTING, 'upgrade', toIncomingMessage(this.#connection.response!));
    }
    if (this.#connection.readyState !== CLOSING) this.#emitter.emit('open');
  }

  message(data: MessageData): void {
    if (sizeOf(data) > this.#maxPayloadBytes) {
      const code = 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH';
      this.#ownError = Object.assign(new RangeError('Max payload size exceeded'), { code });
      this.#connection.close(MESSAGE_TOO_BIG, '');
      this.#connection.drop(this.#ownError.message);
      return;
    }
    if (typeof data === 'string') this.#emitter.emit('message', Buffer.from(data), false);
    else this.#emitter.emit('message', this.binaryType === 'fragments' ? [data] : data, true);
  }

  error(cause: string): void {
    this.#cancelHandshakeTimeout?.();
    this.#emitShowingState(CLOSING, 'error', this.#ownError ?? new Error(cause));
  }

  close({ code, reason }: CloseDetails): void {
    this.#emitter.emit('close', code, Buffer.from(reason));
  }

  listeners(type?: string): EventListenerOrEventListenerObject[] {
    return (type === undefined ? this.listenedTypes() : [type])
      .flatMap((each) => this.#emitter.listeners(each))
      .flatMap(unwrapListener) as EventListenerOrEventListenerObject[];
  }

  listenedTypes(): string[] {
    return this.#emitter.eventNames().filter((name) => typeof name === 'string');
  }

  #emitShowingState(state: ReadyState, event: string, argument: unknown): void {
    this.shownState = state;
    try {
      this.#emitter.emit(event, argument);
    } finally {
      this.shownState = undefined;
    }
  }
}
