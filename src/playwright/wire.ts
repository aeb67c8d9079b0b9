// What a realm and the test's process tell each other, as JSON. A realm numbers its own sockets, and
// its own requests. A message's `id` is that number.
import type { CloseDetails } from '../network/connection/public-types.js';

/** A WebSocket message, in either direction. */
export type DataMessage =
  { type: 'text'; id: number; text: string } | { type: 'bytes'; id: number; base64: string };

/** What a realm's `navigator` says, which the browser also sends as headers. */
export interface NavigatorInfo {
  userAgent: string;
  languages: readonly string[];
}

/** The application has made a socket. */
export interface ConnectMessage {
  type: 'connect';
  id: number;
  href: string;
  /** The URL as the application wrote it. */
  typed: string;
  protocols: readonly string[];
  origin: string;
  navigator: NavigatorInfo;
}

/** The event types that a socket is listened to for. */
export interface ListenedTypes {
  all: string[];
  /** One for each listener that came by `addEventListener()`. */
  added: string[];
}

export type SocketMessageToTest =
  | DataMessage
  | { type: 'close'; id: number; code: number; reason: string }
  | { type: 'listeners'; id: number; listened: ListenedTypes };

/** The application has made an HTTP request that a protocol server might take. */
export interface RequestMessage {
  type: 'request';
  id: number;
  method: string;
  url: string;
  headers: Record<string, string>;
  body: string;
  navigator: NavigatorInfo;
}

export type MessageToTest =
  | ConnectMessage
  | SocketMessageToTest
  | RequestMessage
  | { type: 'abortRequest'; id: number }
  /** The realm has acted on all that came before a `sync`. */
  | { type: 'synced' }
  /** The option `only` has left a socket real. */
  | { type: 'realSocket'; url: string }
  /** The application has opened a `WebSocketStream`. */
  | { type: 'realStream'; url: string };

export type SocketMessageToPage =
  | DataMessage
  | { type: 'open'; id: number; protocol: string; extensions: string }
  /** With `hold`, the socket stays CLOSING. With a `failure`, it fires `error` first. */
  | { type: 'end'; id: number; details: CloseDetails; failure?: string; hold?: boolean }
  /** These three keep the page's `bufferedAmount` right. */
  | { type: 'stall' | 'resume'; id: number }
  | { type: 'letThrough'; id: number; bytes: number }
  /** The test does not want this socket, so the realm is to open a real one. */
  | { type: 'useRealSocket'; id: number };

export type RequestMessageToPage =
  | { type: 'response'; id: number; status: number; body: string; contentType: string }
  | { type: 'failRequest' | 'useRealRequest'; id: number };

export type MessageToPage = SocketMessageToPage | RequestMessageToPage | { type: 'sync' };

/**
 * The one function through which a realm talks to the test's process. The argument and the result are
 * each a JSON list of messages. A realm always has a call pending, which the test's process answers when
 * it has something to say. So a round trip is one call, and no step in Playwright's report. An empty
 * string as the result means that the realm is to make no more calls.
 */
export type Binding = (realmId: string, batch: string) => Promise<string>;

/** The name of that function on a realm's global object. */
export const BINDING_NAME = '__wsDoubleExchange';

/** How the workers of a context are started on our script. */
export interface WorkerStart {
  script: string;
  /** The name of the query parameter that asks for the script, on a worker's URL. Each context has its own. */
  mark: string;
}
