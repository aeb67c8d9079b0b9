import { afterDelay, type Cancel } from '../../base/real-clock.js';
import { joinHeaders, toPairs } from '../../platform/node/client/http-head.js';
import { isFrameCloseCode } from '../../network/connection/close-frame.js';
import type { Connection } from '../../network/connection/connection.js';
import { ABNORMAL } from '../../network/connection/ending.js';
import { toEmitted } from '../../network/connection/codec.js';
import { passPing, sendPong } from '../../network/connection/heartbeats.js';
import { passMessage } from '../../network/connection/messages.js';
import type {
  CloseDetails,
  FakeWebSocket,
  MessageData,
} from '../../network/connection/public-types.js';
import { CONNECTING, OPEN } from '../../network/connection/ready-state.js';
import type { ScriptedServer } from '../scripted/scripted-server.js';
import { HANDSHAKE_HEADER, type NodeResponse, type RealSocket } from './real-socket.js';

const SWITCHING_PROTOCOLS = 101;
const NORMAL_CLOSURE = 1000;
const NO_STATUS_RECEIVED = 1005;
const FIRST_APPLICATION_CLOSE_CODE = 3000;
const BUFFER_POLL_MS = 1;

/** Headers that describe a response's body, which the relay does not pass on. */
const BODY_HEADER = /^(content-length|transfer-encoding)$/i;

/** Returns other data, `null` to hold the message back, or nothing to pass it on. */
type Filter = (
  data: MessageData,
  connection: FakeWebSocket,
) => MessageData | null | undefined | void;

/** Options of `relay()`. */
export interface RelayOptions {
  /**
   * The real server's URL, or a function that makes it from your application's URL. Default: your
   * application's URL.
   */
  to?: string | ((url: URL) => string | URL);
  /**
   * Sees each message on its way to the real server. Return other data to replace it, or `null` to
   * drop it.
   */
  sent?: Filter;
  /** Sees each message from the real server. Return other data to replace it, or `null` to drop it. */
  received?: Filter;
}

/** The real socket behind one connection. Its events become steps, in order. */
export class Upstream {
  readonly #connection: Connection;
  readonly #socket: RealSocket;
  readonly #options: RelayOptions;
  /** What the application sent before the real socket opened, if the test answered by hand. */
  readonly #sentBeforeOpen: MessageData[] = [];
  /** How many messages the application has sent that have not reached the relay yet. */
  #unforwardedCount = 0;
  #cancelBufferPoll: Cancel | undefined;
  /** The real server's response to the handshake. Only a socket of `ws` reveals it. */
  #response: NodeResponse | undefined;
  #fault: string | undefined;

  constructor(
    server: ScriptedServer,
    connection: Connection,
    socket: RealSocket,
    options: RelayOptions,
  ) {
    this.#connection = connection;
    this.#socket = socket;
    this.#options = options;
    connection.history.observe(({ type }) => {
      if (type === 'sent') this.#unforwardedCount++;
    });
    connection.link.setReader({
      isBehind: () => this.#unforwardedCount > 0 || socket.bufferedAmount > 0,
    });
    socket.binaryType = 'arraybuffer';
    this.#listenToRealSocket(server);
  }

  #listenToRealSocket(server: ScriptedServer): void {
    const connection = this.#connection;
    const socket = this.#socket;
    const later = (action: () => void): void => {
      if (server.stopped) return;
      connection.link.queueAtServer(() => {
        if (!server.stopped) action();
      });
    };
    socket.on?.('upgrade', (response) => {
      this.#response = response;
    });
    socket.on?.('unexpected-response', (_, response) => {
      this.#response = response;
      socket.terminate!();
    });
    if (connection.client.heartbeats) {
      socket.on?.('ping', (data) => later(() => passPing(connection, data)));
      socket.on?.('pong', (data) => later(() => sendPong(connection, data)));
    }
    socket.onerror = (event): void => {
      this.#fault = (event as ErrorEvent).message || 'The real connection failed';
      // Node 22's class fires no `close` after a failed handshake.
      if (!connection.response) later(() => this.#onClose(ABNORMAL));
    };
    socket.onopen = (): void => later(() => this.#onOpen());
    socket.onmessage = ({ data }): void => later(() => this.#onMessage(data));
    // jsdom's class calls a cut connection clean.
    socket.onclose = ({ code, reason, wasClean }): void =>
      later(() => this.#onClose(code === ABNORMAL.code ? ABNORMAL : { code, reason, wasClean }));
  }

  send(data: MessageData): void {
    this.#unforwardedCount = Math.max(0, this.#unforwardedCount - 1);
    this.#pollBuffer();
    const passed = this.#filter('sent', data);
    if (passed === null) return;
    if (this.#socket.readyState === CONNECTING) this.#sentBeforeOpen.push(passed);
    else if (this.#socket.readyState === OPEN) this.#socket.send(passed as string);
  }

  ping(payload: Uint8Array): void {
    if (!this.#socket.ping) sendPong(this.#connection, payload);
    else if (this.#socket.readyState === OPEN) this.#socket.ping(payload);
  }

  pong(payload: Uint8Array): void {
    if (this.#socket.readyState === OPEN) this.#socket.pong?.(payload);
  }

  /** Passes the application's close on, if it can. Returns whether the real server will answer it. */
  passClose(): boolean {
    if (this.#socket.readyState === CONNECTING || !this.#connection.closeHandshake!.wasClean) {
      return false;
    }
    this.#closeRealSocket();
    return true;
  }

  /** Stops listening to the real socket, and ends it as the application's connection has ended. */
  end(): void {
    this.#cancelBufferPoll?.();
    Object.assign(this.#socket, {
      onopen: null,
      onmessage: null,
      onclose: null,
      onerror(): void {},
    });
    const { closed } = this.#connection;
    if (closed?.wasClean || !this.#socket.terminate) this.#closeRealSocket();
    else this.#socket.terminate();
  }

  /** Polls the real socket's buffer, because no event tells when it is empty. */
  #pollBuffer(): void {
    this.#cancelBufferPoll ??= afterDelay(BUFFER_POLL_MS, () => {
      this.#cancelBufferPoll = undefined;
      this.#connection.link.drain();
      if (this.#socket.readyState === OPEN && this.#socket.bufferedAmount > 0) this.#pollBuffer();
    });
  }

  #closeRealSocket(): void {
    const { code = NO_STATUS_RECEIVED, reason } = this.#connection.closeHandshake ?? {};
    // A browser's class sends only the codes for applications. `ws` sends any that a frame can carry.
    const isForApplications = code === NORMAL_CLOSURE || code >= FIRST_APPLICATION_CLOSE_CODE;
    const isWs = this.#socket.terminate !== undefined;
    if (isForApplications || (isWs && isFrameCloseCode(code))) this.#socket.close(code, reason);
    else this.#socket.close();
  }

  #onOpen(): void {
    const { response, closeHandshake, openHandshake, client } = this.#connection;
    const { protocol, extensions } = this.#socket;
    for (const data of this.#sentBeforeOpen.splice(0)) this.#socket.send(data as string);
    if (response || closeHandshake) return;
    // A Node client is told of no extension, because it would then compress its frames.
    openHandshake.respondWith({
      headers: {
        ...this.#responseHeaders,
        'Sec-WebSocket-Protocol': protocol,
        ...(extensions && !client.heartbeats && { 'Sec-WebSocket-Extensions': extensions }),
      },
    });
  }

  #onMessage(data: MessageData): void {
    const passed = this.#filter('received', data);
    const connection = this.#connection;
    if (passed !== null && connection.response) passMessage(connection, passed);
  }

  #onClose(details: CloseDetails): void {
    const connection = this.#connection;
    const { statusCode: status = SWITCHING_PROTOCOLS, statusMessage: statusText } =
      this.#response ?? {};
    if (status === SWITCHING_PROTOCOLS || connection.response || connection.closeHandshake) {
      connection.endByServer({ details, failure: this.#fault });
      return;
    }
    // The real server refused the handshake, so the application gets the same refusal.
    connection.openHandshake.respondWith({ status, statusText, headers: this.#responseHeaders });
    if (connection.closeHandshake) connection.endByServer();
  }

  /** The headers of the real server's response that are passed on to the application. */
  get #responseHeaders(): Record<string, string> {
    const pairs = toPairs(this.#response?.rawHeaders ?? []);
    const isPassed = (name: string): boolean =>
      !HANDSHAKE_HEADER.test(name) && !BODY_HEADER.test(name);
    return joinHeaders(pairs.filter(([name]) => isPassed(name)));
  }

  #filter(name: 'sent' | 'received', data: MessageData): MessageData | null {
    const result = this.#options[name]?.(data, this.#connection.client.socket);
    if (result === undefined) return data;
    if (result === null) return null;
    return toEmitted(result, () => this.#connection.describe(`The option '${name}' of relay()`));
  }
}
