import { Blob, Buffer } from 'node:buffer';
import type { EventEmitter } from 'node:events';
import { copyToArrayBuffer, viewOf, type Bytes } from '../base/bytes.js';
import type { Connection } from '../connection/connection.js';
import type { Client } from '../connection/ports.js';
import type {
  CloseDetails,
  FakeWebSocket,
  HandshakeResponse,
  MessageData,
} from '../connection/public-types.js';
import { CLOSING, CONNECTING, type ReadyState } from '../connection/ready-state.js';
import { unwrapListener } from './dom-listeners.js';
import { toClientRequest, toIncomingMessage } from './handshake.js';

export const BINARY_TYPES = ['nodebuffer', 'arraybuffer', 'fragments', 'blob'] as const;

/** Fires a connection's events on an EventEmitter, with the arguments that `ws` gives them. */
export class EmitterClient implements Client {
  readonly socket: FakeWebSocket;
  readonly hearsWhileClosing = true;
  binaryType: (typeof BINARY_TYPES)[number] = 'nodebuffer';
  /** Set during the events that `ws` fires in another state than a browser would be in. */
  shownState: ReadyState | undefined;
  readonly #emitter: EventEmitter;
  readonly #connection: Connection;

  constructor(emitter: EventEmitter, connection: Connection) {
    this.socket = emitter as unknown as FakeWebSocket;
    this.#emitter = emitter;
    this.#connection = connection;
  }

  fromBytes(bytes: Bytes): MessageData {
    if (this.binaryType === 'blob') return new Blob([viewOf(bytes)]) as unknown as MessageData;
    if (this.binaryType === 'arraybuffer') return copyToArrayBuffer(bytes, globalThis);
    return Buffer.from(viewOf(bytes));
  }

  fromBlob(): undefined {
    return undefined;
  }

  intercept(response: HandshakeResponse): (() => void) | undefined {
    const event = 'unexpected-response';
    if (response.status === 101 || this.#emitter.listenerCount(event) === 0) return undefined;
    const request = toClientRequest(this.#connection.request);
    return () => this.#emitter.emit(event, request, toIncomingMessage(response));
  }

  open(): void {
    if (this.#emitter.listenerCount('upgrade') > 0) {
      this.#emitIn(CONNECTING, 'upgrade', toIncomingMessage(this.#connection.response!));
    }
    if (this.#connection.readyState !== CLOSING) this.#emitter.emit('open');
  }

  message(data: MessageData): void {
    if (typeof data === 'string') this.#emitter.emit('message', Buffer.from(data), false);
    else this.#emitter.emit('message', this.binaryType === 'fragments' ? [data] : data, true);
  }

  error(cause: string): void {
    this.#emitIn(CLOSING, 'error', new Error(cause));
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

  #emitIn(state: ReadyState, event: string, argument: unknown): void {
    this.shownState = state;
    try {
      this.#emitter.emit(event, argument);
    } finally {
      this.shownState = undefined;
    }
  }
}
