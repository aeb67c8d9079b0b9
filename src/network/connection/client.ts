import type { Bytes } from '../../base/bytes.js';
import type {
  CloseDetails,
  FakeWebSocket,
  HandshakeResponse,
  MessageData,
} from './public-types.js';

/** The pings and pongs of a client that shows them to its application. */
export interface Heartbeats {
  readonly pings: Uint8Array[];
  readonly pongs: Uint8Array[];
  /** Takes the server's ping. */
  ping(payload: Uint8Array): void;
  /** Takes the server's answer to a ping of the client's. */
  pong(payload: Uint8Array): void;
}

/** The application's end of a connection. A client turns what happens into the events of its platform. */
export interface Client {
  /**
   * A `browser` has a WebSocket. A `node` client differs in that it still takes messages between its
   * `close()` and the answer. A `session` consists of many HTTP requests, as in long polling.
   */
  readonly kind: 'browser' | 'node' | 'session';
  /** The object that the test gets for this connection. */
  readonly socket: FakeWebSocket;
  /** Copies bytes into the container that the application wants now. */
  fromBytes(bytes: Bytes): MessageData;
  /** Does the same for a Blob. Returns undefined if the Blob has to be read first. */
  fromBlob?(blob: Blob): MessageData | undefined;
  /** The event to fire instead of judging this response, if the application handles it itself. */
  intercept?(response: HandshakeResponse): (() => void) | undefined;
  /** Takes the body of a response that refuses the handshake. The list may grow until `error()`. */
  setRefusalBody?(chunks: readonly Uint8Array[]): void;
  /** Why the application's end is no more, as when its page has closed. */
  readonly gone?: string;
  /** Whether no fault of this connection could reach the application now. */
  readonly isOutOfReach?: boolean;
  /** The stream that the client reads from, if the application can pause it. */
  readonly reading?: { isPaused(): boolean; once(event: 'resume', listener: () => void): unknown };
  readonly heartbeats?: Heartbeats;
  open?(): void;
  message(data: MessageData): void;
  error?(cause: string): void;
  /** The server has begun a close that is held. */
  closing?(details: CloseDetails): void;
  close(details: CloseDetails): void;
  /** Lets go of what the client holds, at `uninstall()`. */
  release?(): void;
  listeners?(type?: string): EventListenerOrEventListenerObject[];
  /** The type of each attached listener and `on…` handler. */
  listenedTypes?(): string[];
}
