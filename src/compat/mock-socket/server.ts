import { A_FUNCTION, A_STRING, checkValue } from '../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../base/errors.js';
import { preview } from '../../base/preview.js';
import { currentInstallation } from '../../installation/current.js';
import type { Installation } from '../../installation/installation.js';
import type { Connection } from '../../network/connection/connection.js';
import { connectionOf } from '../../network/connection/controls.js';
import type { MessageData } from '../../network/connection/public-types.js';
import { CONNECTING } from '../../network/connection/ready-state.js';
import { compilePattern } from '../../network/url-pattern.js';
import {
  closeWith,
  createServerEnd,
  toData,
  type Client,
  type CloseOptions,
  type ServerEnd,
} from './client.js';
import {
  DropInScript,
  ensureInstalled,
  finishTest,
  followTheClock,
  forgetFinishedTest,
  isWaiting,
  restoreGlobal,
} from './self-install.js';
import { callListeners, takeSentArgument } from './socket.js';

/** Options of mock-socket's `Server`. */
export interface ServerOptions {
  /** False leaves the global `WebSocket` as it is. Default: true. */
  mock?: boolean;
  /** Return false to refuse a client. */
  verifyClient?: () => boolean;
  /** Chooses one of the offered subprotocols. Any other answer refuses the client. */
  selectProtocol?: (protocols: string[]) => string | null;
}

/** Options of a server's `emit()`. */
export interface EmitOptions {
  /** The clients to send to. Default: all. */
  websockets?: Client[];
}

const CALL = 'new Server()';
const UNAUTHORIZED = 401;

/** A URL's scheme and host, where no path follows them. */
const ORIGIN_WITHOUT_PATH = /^(\w+:\/\/[^/?]+)(?=\?|$)/;

/** The servers that are listening in each installation, by the key of their URL. */
const listening = /* @__PURE__ */ new WeakMap<Installation, Map<unknown, Server>>();

export function noSocketIo(call: string): Error {
  const remedy = "Use the real socket.io-client, with serveSocketIo() from 'ws-double/socket.io'.";
  return usageErrorIn(call, `mock-socket's imitation of Socket.IO is not provided. ${remedy}`);
}

function failConnection(connection: Connection): void {
  connection.drop('The connection failed');
}

/** mock-socket's server, on ws-double. */
export class Server {
  /** The URL that it listens on, whatever the query. */
  readonly url: string;
  /** Its options, which it reads at each handshake. */
  readonly options: ServerOptions;
  /** The global `WebSocket` as it was before. */
  readonly originalWebSocket: unknown;
  readonly #script: DropInScript;
  /** Every server that is listening in this installation, this one included. */
  readonly #listeningServers: Map<unknown, Server>;
  readonly #serverEnds = new WeakMap<Connection, ServerEnd>();
  /** Connections that were opened only to be closed. No `connection` listener is told of them. */
  readonly #unannounced = new WeakSet<Connection>();
  readonly #listeners = new Map<string, Set<(argument: never) => void>>();

  constructor(url: string, options: ServerOptions = {}) {
    checkValue(CALL, 'the URL', url, A_STRING);
    const matcher = compilePattern(CALL, url.split('?')[0]);
    this.url = url.replace(ORIGIN_WITHOUT_PATH, '$1/');
    this.options = { mock: true, ...options };

    this.originalWebSocket = this.options.mock ? globalThis.WebSocket : null;

    const earlier = currentInstallation();
    if (earlier && listening.get(earlier)?.has(matcher.key)) {
      throw usageErrorIn(
        CALL,
        `A mock server is already listening on this url: ${url}. Stop it first.`,
      );
    }
    if (earlier && !listening.get(earlier)?.size) forgetFinishedTest();
    const installation = ensureInstalled(this.options.mock!);
    this.#listeningServers = listening.get(installation) ?? new Map();
    this.#listeningServers.set(matcher.key, this);
    listening.set(installation, this.#listeningServers);

    this.#script = new DropInScript(CALL, matcher, {
      taken: (connection) => this.#addServerEnd(connection),
      handshake: (connection) => this.#answerHandshake(connection),
      open: (connection) => this.#announce(connection),
      message: (connection, data) => this.#receive(connection, data),
      close: () => {
        if (this.#isListening) this.dispatchEvent({ type: 'close' }, this);
      },
    });
    this.#script.keepThroughInstall(
      () => this.#isListening,
      (successor) => listening.set(successor, this.#listeningServers),
    );
  }

  /** The same as `new Server(url)`. */
  static of(url: string): Server {
    return new Server(url);
  }

  get #isListening(): boolean {
    return this.#listeningServers.get(this.#script.matcher.key) === this;
  }

  /** Its listeners, by type. */
  get listeners(): Record<string, unknown[]> {
    return Object.fromEntries(Array.from(this.#listeners, ([type, each]) => [type, [...each]]));
  }

  /** Listens for `connection` or `close`. */
  on(type: string, callback: (socket: Client) => void): void {
    checkValue('on()', 'the callback', callback, A_FUNCTION);
    this.#listeners.set(type, (this.#listeners.get(type) ?? new Set()).add(callback));
  }

  /** Removes a listener. */
  off(type: string, callback: (socket: Client) => void): void {
    this.#listeners.get(type)?.delete(callback);
  }

  /** The same as `on`. */
  addEventListener(type: string, callback: (socket: Client) => void): void {
    this.on(type, callback);
  }

  /** The same as `off`. */
  removeEventListener(type: string, callback: (socket: Client) => void): void {
    this.off(type, callback);
  }

  /** Calls the listeners for the event's type, with these arguments or else the event. Returns whether there were any. */
  dispatchEvent(event: { type: string }, ...args: unknown[]): boolean {
    const listeners = this.#listeners.get(event.type);
    for (const listener of [...(listeners ?? [])]) {
      Reflect.apply(listener, this, args.length > 0 ? args : [event]);
    }
    return listeners !== undefined;
  }

  /** The server's ends of the sockets that have not closed. */
  clients(): Client[] {
    return Array.from(this.#script.live, (connection) => this.#serverEnds.get(connection)!.client);
  }

  /** Sends a `message` to its clients, or fails their connections with an `error`. Another event needs a listener. */
  emit(event: string, data?: unknown, { websockets }: EmitOptions = {}): void {
    const chosen = websockets?.map(connectionOf) ?? [...this.#script.live];
    if (event === 'message') this.#send(toData(data), chosen);
    else if (event === 'error') forEachThenThrow(chosen, failConnection);
    else this.#emitCustomEvent(event, data, chosen);
  }

  /** `simulate('error')` fails each connection. */
  simulate(event: string): void {
    checkValue('simulate()', 'the event', event, ["'error'", (value) => value === 'error']);
    this.emit(event);
  }

  /** Closes each connection, and refuses new ones. */
  close(options?: CloseOptions): void {
    const wasListening = this.#stopListening();
    try {
      forEachThenThrow([...this.#script.live], (connection) => {
        // mock-socket fires no `error` on a socket that is connecting, so such a socket opens first.
        if (connection.readyState === CONNECTING) this.#unannounced.add(connection);
        this.#answerHandshakesNow([connection]);
        closeWith(connection, options);
      });
    } finally {
      if (wasListening) this.dispatchEvent({ type: 'close' }, this);
    }
  }

  /** Refuses new connections. After the last server's, the global `WebSocket` is as it was. */
  stop(callback?: () => void): void {
    this.#stopListening();
    if (this.#listeningServers.size === 0 && this.#script.installation.isActive) {
      restoreGlobal();
      finishTest();
    }
    callback?.();
  }

  /** Makes the global `WebSocket` the fake. */
  mockWebsocket(): void {
    ensureInstalled(true);
  }

  /** Puts the global `WebSocket` back. */
  restoreWebsocket(): void {
    restoreGlobal();
  }

  /** Not provided: rooms belong to Socket.IO. */
  to(...room: unknown[]): never;
  to(): never {
    throw noSocketIo('to()');
  }

  /** Not provided: rooms belong to Socket.IO. */
  in(...room: unknown[]): never;
  in(): never {
    throw noSocketIo('in()');
  }

  #announce(connection: Connection): void {
    if (this.#unannounced.has(connection)) return;
    this.dispatchEvent({ type: 'connection' }, this.#serverEnds.get(connection)!.client);
  }

  #receive(connection: Connection, data: MessageData): void {
    const argument = takeSentArgument(connection, data) as MessageData;
    for (const listener of [...this.#serverEnds.get(connection)!.listeners]) listener(argument);
  }

  /** Throws if no socket listens for the event, since the test then most likely means Socket.IO. */
  #emitCustomEvent(type: string, data: unknown, chosen: Connection[]): void {
    let hasListener = false;
    for (const connection of chosen) {
      const target = connection.client.socket;
      const event = { type, data: toData(data), origin: this.url, target };
      if (callListeners(target, event)) hasListener = true;
    }
    if (!hasListener) throw noSocketIo(`emit(${preview(type)})`);
  }

  /** Returns whether the server was listening. */
  #stopListening(): boolean {
    this.#script.host.goOffline();
    return this.#isListening && this.#listeningServers.delete(this.#script.matcher.key);
  }

  /** For a call by the test: runs these connections' handshake steps ahead of their turn. */
  #answerHandshakesNow(chosen: Connection[]): void {
    const { scheduler } = this.#script.installation.network;
    if (scheduler.scripts.isScript()) return;
    forEachThenThrow(chosen, (connection) => {
      const step = this.#script.handshakeStep(connection);
      if (!step || connection.link.delaysDeliveries) return;
      scheduler.runStep(step);
      connection.inbox.deliverAll();
    });
  }

  /** mock-socket delivers even to a socket that is connecting. Our socket has to be opened first. */
  #send(data: MessageData, chosen: Connection[]): void {
    this.#answerHandshakesNow(chosen);
    this.#script.broadcast(data, chosen);
  }

  #addServerEnd(connection: Connection): void {
    const send = (data: MessageData): void => {
      if (connection.network.isActive) this.#send(data, [connection]);
    };
    this.#serverEnds.set(connection, createServerEnd(connection, send));
    followTheClock(connection);
  }

  #answerHandshake(connection: Connection): void {
    const { verifyClient, selectProtocol } = this.options;
    if (!isWaiting(connection)) return;
    if (verifyClient && !verifyClient()) return connection.refuse(UNAUTHORIZED);
    if (!selectProtocol) return connection.openHandshake.respond();
    const chosen = String(selectProtocol([...connection.request.protocols]));
    connection.openHandshake.respondWith({ headers: { 'Sec-WebSocket-Protocol': chosen } });
  }
}
