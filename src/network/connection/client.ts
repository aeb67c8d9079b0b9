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
  /** Takes the answer to its own. */
  pong(payload: Uint8Array): void;
}

/** The application's end of a connection: turns what happens into its kind of event. */
export interface Client {
  /**
   * A socket of a `browser`; one of `node`, which still hears between its `close()` and the answer;
   * or a `session` of many HTTP requests.
   */
  readonly kind: 'browser' | 'node' | 'session';
  readonly socket: FakeWebSocket;
  /** Copies bytes into the container that the application wants now. */
  fromBytes(bytes: Bytes): MessageData;
  /** The same for a Blob; nothing if it has to be read first. */
  fromBlob?(blob: Blob): MessageData | undefined;
  /** The event to fire instead of judging this response, if the application handles it itself. */
  intercept?(response: HandshakeResponse): (() => void) | undefined;
  /** Why the application's end is no more, as when its page has closed. */
  readonly gone?: string;
  /** Whether no fault of this connection could reach the application now. */
  readonly isOutOfReach?: boolean;
  /** The stream that it reads from, if it can pause that. */
  readonly reading?: { isPaused(): boolean; once(event: 'resume', listener: () => void): unknown };
  readonly heartbeats?: Heartbeats;
  open?(): void;
  message(data: MessageData): void;
  error?(cause: string): void;
  /** The server has begun a close that is held. */
  closing?(details: CloseDetails): void;
  close(details: CloseDetails): void;
  /** At `uninstall()`. */
  release?(): void;
  listeners?(type?: string): EventListenerOrEventListenerObject[];
  /** The type of each attached listener and `on…` handler. */
  listenedTypes?(): string[];
}
