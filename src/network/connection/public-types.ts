import type { Match, Matched } from './message-types.js';

/** The content of a message: text, or bytes in any container. */
export type MessageData = string | ArrayBuffer | ArrayBufferView | Blob;

/** How a connection closes. */
export interface CloseDetails {
  /** The close code: 1005 if none was given, 1006 if no close frame came. */
  readonly code: number;
  /** The reason that came with the code, or `''`. */
  readonly reason: string;
  /** Whether both sides took part in the close. */
  readonly wasClean: boolean;
}

/** A close that has begun. */
export interface CloseHandshake extends CloseDetails {
  /**
   * Finishes the close, so that the socket fires `close`. If the server has already ended the
   * connection, the first call does nothing.
   */
  respond(): void;
}

/** The HTTP request that opens a connection. */
export interface HandshakeRequest {
  /** Always `GET`. */
  readonly method: string;
  /** The socket's URL in its `http(s)` form. */
  readonly url: string;
  /** The request's headers, with `Sec-WebSocket-Protocol` if subprotocols were offered. */
  readonly headers: Readonly<Record<string, string>>;
}

/** The server's answer to the opening handshake. */
export interface HandshakeResponse {
  /** The HTTP status. Only 101 can open the socket. */
  status: number;
  /** The status line's text, which only a Node client can see. */
  statusText?: string;
  /** The response's headers. Names are read in any case. */
  headers: Record<string, string>;
}

/** The opening handshake, which waits until the test answers it. */
export interface OpenHandshake extends HandshakeRequest {
  /** The subprotocols that the application offered, in order. */
  readonly protocols: readonly string[];
  /** The request as plain data. */
  getRequest(): HandshakeRequest;
  /** The answer, or null until one is given. */
  getResponse(): HandshakeResponse | null;
  /** Accepts, with the first offered subprotocol: fires `open`. */
  respond(): void;
  /** Refuses with an HTTP status (500 by default): fires `error`, then `close` 1006. */
  fail(status?: number): void;
  /** Gives any answer. What is left out is as in `respond()`. */
  respondWith(response?: Partial<HandshakeResponse>): void;
}

/**
 * One thing that happened on a connection. `sent` and `received` are from your application's point
 * of view. `unsent` and `undelivered` are messages that came after the close had begun.
 */
export type TranscriptEntry =
  | { type: 'connect'; url: string; protocols: readonly string[] }
  | { type: 'response'; status: number }
  | { type: 'open'; protocol: string }
  | { type: 'sent' | 'unsent' | 'received' | 'undelivered'; data: MessageData }
  | { type: 'closing'; by: 'application' | 'server'; code: number; reason: string }
  | { type: 'error'; cause: string }
  | { type: 'close'; code: number; reason: string; wasClean: boolean };

/** Options of each call that waits for your client, such as `nextMessage()`. */
export interface WaitOptions {
  /**
   * How many real milliseconds to wait, or `Infinity`. Default: the option `timeout` of
   * `install()`, or else 1000.
   */
  timeout?: number;
}

/** Options of `nextMessage()`. */
export interface NextMessageOptions<Given = unknown> extends WaitOptions {
  /** Waits for a message that matches this. A plain object names some of the message's fields. */
  matching?: Given;
}

/** The methods with which a test plays the server of one connection. */
export interface ServerControls<Sent = MessageData, Emitted = MessageData> {
  /** The opening handshake: read the request, then accept or refuse it. */
  openHandshake(): OpenHandshake;
  /** The close that has begun. Before that it returns `null`, although its type does not say so. */
  closeHandshake(): CloseHandshake;
  /**
   * Delivers a message. Binary data arrives as `binaryType` says. With a codec, any value other than a
   * string or bytes is encoded. Throws unless the socket is OPEN.
   */
  emitMessage(data: Emitted | MessageData): void;
  /** Delivers a value as JSON text. */
  emitJson(value: unknown): void;
  /**
   * Closes the connection from the server's side. The default code is 1006, which means that the
   * connection was lost, so pass 1000 for a normal close. `wasClean` is true by default, unless the
   * code is 1006.
   */
  emitClose(code?: number, reason?: string, wasClean?: boolean): void;
  /** Fails the connection: fires `error`, then `close` 1006. */
  emitError(): void;
  /** Takes the network away: fires `close` 1006, after `error` if the socket never opened. */
  drop(): void;
  /** Pings a Node client, such as `ws`. Throws on a browser's socket, which shows no pings. */
  emitPing(data?: string | ArrayBufferView): void;
  /** The payloads of the pings that a Node client sent, as Buffers. */
  sentPings(): Uint8Array[];
  /** The payloads of the pongs that a Node client sent, automatic ones included, as Buffers. */
  sentPongs(): Uint8Array[];
  /** Makes the server stop reading until `resume()`. `bufferedAmount` grows meanwhile. */
  stall(): void;
  /**
   * Stops everything in both directions until `resume()`, as a pulled cable does. No event tells
   * your application, so use it to test a heartbeat.
   */
  silence(): void;
  /** Lets this many of your application's held bytes through. The connection is stalled afterwards. */
  resume(bytes: number): void;
  /** Ends a `stall()` or a `silence()`. Everything that was held arrives, in order. */
  resume(): void;
  /**
   * What the application sent, oldest first. Binary data is a copy, of the type that was passed. With a
   * codec, each message that it can decode is given as its value.
   */
  sentMessages(): Sent[];
  /** The text messages that the application sent, parsed as JSON. */
  sentJson<T = unknown>(): T[];
  /** Forgets what was sent so far. The transcript keeps it. */
  clearSent(): void;
  /**
   * Waits for the oldest matching message that no `nextMessage()` has returned yet. The messages
   * that are passed over stay for later calls. Rejects if the socket closes first.
   *
   * @example
   * const request = await connection.nextMessage({ matching: { type: 'list' } });
   */
  nextMessage<Given extends Match<Sent>, Message extends Sent = Matched<Sent, Given>>(
    options: NextMessageOptions<Given> & { matching: Given },
  ): Promise<Message>;
  /**
   * Waits for the oldest message that no `nextMessage()` has returned yet. With a codec, the
   * message is decoded. Rejects if the socket closes first.
   */
  nextMessage(options?: WaitOptions): Promise<Sent>;
  /**
   * The listeners that were added with `addEventListener()` and not removed. Handlers such as
   * `onmessage` are not listed.
   */
  getEventListeners(type?: string): EventListenerOrEventListenerObject[];
  /**
   * Everything that happened on the connection, in order. Each entry has `at`: the `Date.now()` of the
   * test's clock when it happened.
   *
   * @example
   * const [connect] = connection.transcript({ times: true });
   * expect(connect.at - droppedAt).toBe(1000);
   */
  transcript(options: { times: true }): (TranscriptEntry & { at: number })[];
  /** Everything that happened on the connection, in order. Messages are raw data, even with a codec. */
  transcript(options?: { times?: boolean }): TranscriptEntry[];
}

/**
 * The object that your application got from `new WebSocket()`, with methods that let your test play
 * the server. The type arguments are for a codec: what your application sends, and what the server
 * emits.
 */
export interface FakeWebSocket<Sent = MessageData, Emitted = MessageData>
  extends WebSocket, ServerControls<Sent, Emitted> {}
