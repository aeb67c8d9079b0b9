import type { Bytes } from '../../base/bytes.js';
import type { Global } from '../../base/global.js';
import type { Address } from '../address.js';
import type { ChannelNetwork } from '../channel.js';
import type { Step } from '../link/link.js';
import type {
  CloseDetails,
  FakeWebSocket,
  HandshakeResponse,
  MessageData,
  WaitOptions,
} from './public-types.js';

/** What the application asked for. */
export interface Request {
  readonly address: Address;
  readonly protocols: readonly string[];
  /** Further headers, which no browser can set. */
  readonly headers?: Record<string, string>;
  /** A Node client's own words: its method, and all its headers. */
  readonly written?: { readonly method: string; readonly headers: readonly [string, string][] };
  /** Set if some headers are still being looked up, and resolves when they are in. */
  readonly complete?: Promise<void>;
}

/** The options of `install()` that the network acts on. */
export interface NetworkOptions {
  latency?: number;
  holdClose?: boolean;
  wrap?(deliver: () => void): unknown;
  decode?(bytes: Uint8Array, connection: FakeWebSocket): unknown;
}

/** Does the waiting for a connection's `nextMessage()`. */
export interface MessageWaits<Connection> {
  next(connection: Connection, options?: WaitOptions): Promise<MessageData>;
}

/** What a connection needs from its network. */
export interface ConnectionNetwork<Connection> extends ChannelNetwork {
  /** The global that the application runs in. */
  readonly global: Global;
  readonly options: NetworkOptions;
  readonly messageWaits: MessageWaits<Connection>;
  /** Whether a call on this connection may come from a scripted server's hook. */
  isScripting(connection: Connection): boolean;
  /** Whether the network has ended this connection behind the test's back. */
  wasEndedByFault(connection: Connection): boolean;
  /** Hears that the application uses a connection that `uninstall()` has ended. */
  noteUseAfterEnd(address: Address): void;
  atEnd(cleanup: () => void): unknown;
}

/** The server that has taken a connection. Each member is a step, run when the link brings its cause. */
export interface ServerEnd<Connection> {
  /** Whether a real server's code is behind it, and not a script of the test's. */
  readonly isReal?: boolean;
  /** Has a real server's socket get the connection's end as ECONNRESET. Returns whether it has one. */
  reset?(connection: Connection): boolean;
  /** The application has had its `open`. */
  open?(connection: Connection): unknown;
  message?(connection: Connection, data: MessageData): unknown;
  /** In place of the pong that would come by itself. */
  ping?(connection: Connection, payload: Uint8Array): unknown;
  pong?(connection: Connection, payload: Uint8Array): unknown;
  /** The application has begun a close. */
  closing(connection: Connection): unknown;
  close?(connection: Connection): unknown;
  /** Hears of each of those steps as it begins to wait for its task. */
  readonly onArrival?: (step: Step) => void;
}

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
