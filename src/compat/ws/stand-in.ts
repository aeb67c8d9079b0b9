/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging -- the static block defines them */
import { usageError } from '../../base/errors.js';
import { fromCaller } from '../../base/stack.js';
import { requireInstallation } from '../../installation/current.js';
import { isFrameCloseCode, MAX_REASON_BYTES } from '../../network/connection/close-frame.js';
import { Connection } from '../../network/connection/connection.js';
import { addControls, CONNECTION } from '../../network/connection/controls.js';
import type { ServerControls } from '../../network/connection/public-types.js';
import { CLOSED, CONNECTING, OPEN, READY_STATES } from '../../network/connection/ready-state.js';
import {
  addDomListener,
  defineHandlers,
  removeDomListener,
  type SocketEvent,
  type SocketListener,
} from './dom-listeners.js';
import { BINARY_TYPES, EmitterClient } from './emitter-client.js';
import { toRequest, type ClientOptions } from './handshake.js';
import { toBuffer, type SendCallback, type Sender, type SendOptions } from './sender.js';
import { createWebSocketStream, notProvided, WebSocketServer } from './unprovided.js';
import { Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';

/** The close code that stands for a close frame with no code. */
const NO_STATUS_RECEIVED = 1005;

type Handler = ((event: SocketEvent) => void) | null;
type ReadyStates = typeof READY_STATES;

export interface WebSocket extends ServerControls, ReadyStates {
  /** For the test: the payloads of the pings that the application sent. */
  sentPings(): Buffer[];
  /** For the test: the payloads of the pongs that it sent, automatic ones included. */
  sentPongs(): Buffer[];
  onopen: Handler;
  onmessage: Handler;
  onerror: Handler;
  onclose: Handler;
}

/** The client of the `ws` package, over a connection that the test plays the server of. */
export class WebSocket extends EventEmitter {
  declare static readonly CONNECTING: 0;
  declare static readonly OPEN: 1;
  declare static readonly CLOSING: 2;
  declare static readonly CLOSED: 3;

  readonly #connection: Connection;
  readonly #client: EmitterClient;
  readonly #sender: Sender;

  constructor(url: string | URL, options?: ClientOptions);
  constructor(url: string | URL, protocols?: string | string[], options?: ClientOptions);
  constructor(
    url: string | URL,
    second?: string | string[] | ClientOptions,
    third?: ClientOptions,
  ) {
    super();
    const call = "new WebSocket() of 'ws-double/ws'";
    const secondIsOptions = Object(second) === second && !Array.isArray(second);
    const options = (secondIsOptions ? (second as ClientOptions) : third) ?? {};
    const request = toRequest(url, secondIsOptions ? undefined : second, options);
    const installation = requireInstallation(call);
    if (!installation.fakes(request.address)) {
      throw usageError(
        `${call}: ${request.address.href} matches no pattern of the option 'only', and the stand-in ` +
          "cannot make a real connection. Add a pattern for it, or do not map 'ws' in this test.",
      );
    }
    this.#connection = new Connection(
      installation.network,
      request,
      (connection) => new EmitterClient(this, connection, options),
    );
    this.#client = this.#connection.client as EmitterClient;
    this.#sender = this.#client.sender;
    installation.track(this.#connection);
    if (options.handshakeTimeout) {
      installation.atEnd(this.#client.limitHandshake(options.handshakeTimeout));
    }
  }

  static {
    Object.defineProperty(this.prototype, CONNECTION, {
      get(this: object): Connection | undefined {
        return #connection in this ? this.#connection : undefined;
      },
    });
    Object.assign(this, READY_STATES, {
      WebSocket: this,
      WebSocketServer,
      Server: WebSocketServer,
      createWebSocketStream,
    });
    Object.assign(this.prototype, READY_STATES);
    defineHandlers(this.prototype);
    addControls(this.prototype);
  }

  /** The URL in its normalised `ws(s)` form. */
  get url(): string {
    return this.#connection.request.address.href;
  }

  /** CONNECTING, OPEN, CLOSING or CLOSED. */
  get readyState(): 0 | 1 | 2 | 3 {
    if (this.#client.shownState !== undefined) return this.#client.shownState;
    this.#connection.noteUse();
    return this.#connection.readyState;
  }

  /** The subprotocol that the server chose. */
  get protocol(): string {
    return this.#connection.protocol;
  }

  /** The extensions that the server chose. */
  get extensions(): string {
    return this.#connection.extensions;
  }

  /** The bytes that were sent and have not left yet. */
  get bufferedAmount(): number {
    return this.#connection.link.buffer.amount;
  }

  /** Stands in for the `net.Socket` that some libraries tune, from `open` on. */
  get _socket(): object | null {
    return this.#client.wire;
  }

  /** The container of binary messages. */
  get binaryType(): 'nodebuffer' | 'arraybuffer' | 'fragments' | 'blob' {
    return this.#client.binaryType;
  }

  set binaryType(type) {
    if (BINARY_TYPES.includes(type)) this.#client.binaryType = type;
  }

  /** Sends a message, or with `fin: false` a part of one. */
  send(data: unknown, callback?: SendCallback): void;
  send(data: unknown, options: SendOptions, callback?: SendCallback): void;
  send(data: unknown, options?: SendOptions | SendCallback, callback?: SendCallback): void {
    if (typeof options === 'function') this.#sender.send(data, {}, options);
    else this.#sender.send(data, options ?? {}, callback);
  }

  /** Sends a ping. Its `pong` comes in a later task, once the server has heard it. */
  ping(data?: unknown, mask?: boolean | SendCallback, callback?: SendCallback): void {
    this.#sendControl('ping', [data, mask, callback]);
  }

  /** Sends a pong. */
  pong(data?: unknown, mask?: boolean | SendCallback, callback?: SendCallback): void {
    this.#sendControl('pong', [data, mask, callback]);
  }

  /** Begins the closing handshake. While connecting, it needs no answer. */
  close(code?: number, reason?: string | Buffer): void {
    if (this.readyState === CONNECTING) {
      this.terminate();
    } else if (this.readyState !== OPEN || code === undefined) {
      this.#connection.close(NO_STATUS_RECEIVED, '');
    } else {
      checkCloseCode(code);
      this.#connection.close(code, toCloseReason(reason));
    }
  }

  /** Cuts the connection. It needs no answer: `close` 1006 comes in a later task. */
  terminate(): void {
    const connection = this.#connection;
    if (connection.readyState === CLOSED) return;
    connection.terminateInLaterTask();
  }

  /** Not provided: throws. */
  pause(): void {
    throw notProvided('pause()', 'Emit the messages when the application is ready for them.');
  }

  /** Adds a browser-style listener. */
  addEventListener(type: string, listener: SocketListener, options?: { once?: boolean }): void {
    addDomListener(this, type, listener, { once: options?.once });
  }

  /** Removes a browser-style listener. */
  removeEventListener(type: string, listener: SocketListener): void {
    if (listener) removeDomListener(this, type, listener);
  }

  /** As in `ws`, the callback may stand in the place of any argument. */
  #sendControl(kind: 'ping' | 'pong', args: unknown[]): void {
    const callback = args.find((each) => typeof each === 'function') as SendCallback | undefined;
    const data = args[0] === callback ? undefined : args[0];
    this.#sender.sendControl(kind, data, callback);
  }
}

function checkCloseCode(code: unknown): void {
  if (typeof code === 'number' && isFrameCloseCode(code)) return;
  throw fromCaller(new TypeError(`${String(code)} is no close code that a frame can carry.`));
}

function toCloseReason(reason: unknown): string {
  const bytes = toBuffer(reason);
  if (bytes.length <= MAX_REASON_BYTES) return bytes.toString();
  const problem = `A close reason holds at most ${MAX_REASON_BYTES} bytes, not ${bytes.length}.`;
  throw fromCaller(new RangeError(problem));
}
