import { afterDelay, type Cancel } from '../../base/real-clock.js';
import { joinHeaders, toPairs } from '../../platform/node/client/http-head.js';
import { isFrameCloseCode } from '../../network/connection/close-frame.js';
import type { Connection } from '../../network/connection/connection.js';
import { ABNORMAL } from '../../network/connection/ending.js';
import { toEmitted } from '../../network/connection/controls.js';
import { passPing, sendPong } from '../../network/connection/heartbeats.js';
import { passMessage } from '../../network/connection/messages.js';
import type {
  CloseDetails,
  FakeWebSocket,
  MessageData,
} from '../../network/connection/public-types.js';
import { CONNECTING, OPEN } from '../../network/connection/ready-state.js';
import type { ScriptedServer } from '../scripted/scripted-server.js';
import { OWN_HEADERS, type NodeResponse, type RealSocket } from './real-socket.js';

/** Returns other data, `null` to hold the message back, or nothing to pass it on. */
type Filter = (
  data: MessageData,
  connection: FakeWebSocket,
) => MessageData | null | undefined | void;

/** Options of `relay()`. */
export interface RelayOptions {
  /** Where to dial, or a function of the application's URL that says so. Default: that URL. */
  to?: string | ((url: URL) => string | URL);
  /** Sees each message to the real server. It may return other data, or `null` to hold it back. */
  sent?: Filter;
  /** The same for each message from the real server. */
  received?: Filter;
}

/** The real socket behind one connection. Its events become steps, in order. */
export class Upstream {
  readonly #connection: Connection;
  readonly #socket: RealSocket;
  readonly #options: RelayOptions;
  /** What the application sent before the real socket opened, if the test answered by hand. */
  readonly #early: MessageData[] = [];
  #unforwarded = 0;
  #cancelCheck: Cancel | undefined;
  /** Only `ws` tells it. */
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
    connection.history.observe(({ type }) => type === 'sent' && this.#unforwarded++);
    connection.link.setReader({
      isBehind: () => this.#unforwarded > 0 || socket.bufferedAmount > 0,
    });
    const later = (run: () => unknown): void => {
      if (!server.stopped) connection.link.later(() => server.stopped || run());
    };
    socket.binaryType = 'arraybuffer';
    socket.on?.('upgrade', (response) => (this.#response = response));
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
      if (!connection.response) later(() => this.#closed(ABNORMAL));
    };
    socket.onopen = (): void => later(() => this.#opened());
    socket.onmessage = ({ data }): void => later(() => this.#receive(data));
    // jsdom's class calls a cut connection clean.
    socket.onclose = ({ code, reason, wasClean }): void =>
      later(() => this.#closed(code === 1006 ? ABNORMAL : { code, reason, wasClean }));
  }

  send(data: MessageData): void {
    this.#unforwarded = Math.max(0, this.#unforwarded - 1);
    this.#drainSoon();
    const passed = this.#filter('sent', data);
    if (passed === null) return;
    if (this.#socket.readyState === CONNECTING) this.#early.push(passed);
    else if (this.#socket.readyState === OPEN) this.#socket.send(passed as string);
  }

  ping(payload: Uint8Array): void {
    if (!this.#socket.ping) sendPong(this.#connection, payload);
    else if (this.#socket.readyState === OPEN) this.#socket.ping(payload);
  }

  pong(payload: Uint8Array): void {
    if (this.#socket.readyState === OPEN) this.#socket.pong?.(payload);
  }

  /** Returns whether the real server is to answer it. */
  passClose(): boolean {
    if (this.#socket.readyState === CONNECTING || !this.#connection.closeHandshake!.wasClean) {
      return false;
    }
    this.#close();
    return true;
  }

  end(): void {
    this.#cancelCheck?.();
    Object.assign(this.#socket, {
      onopen: null,
      onmessage: null,
      onclose: null,
      onerror(): void {},
    });
    const { closed } = this.#connection;
    if (closed?.wasClean || !this.#socket.terminate) this.#close();
    else this.#socket.terminate();
  }

  /** No event tells when a real socket's buffer is empty. */
  #drainSoon(): void {
    this.#cancelCheck ??= afterDelay(1, () => {
      this.#cancelCheck = undefined;
      this.#connection.link.drain();
      if (this.#socket.readyState === OPEN && this.#socket.bufferedAmount > 0) this.#drainSoon();
    });
  }

  #close(): void {
    const { code = 1005, reason } = this.#connection.closeHandshake ?? {};
    const canSend =
      code === 1000 || code >= 3000 || (this.#socket.terminate && isFrameCloseCode(code));
    if (canSend) this.#socket.close(code, reason);
    else this.#socket.close();
  }

  #opened(): void {
    const { response, closeHandshake, openHandshake, client } = this.#connection;
    const { protocol, extensions } = this.#socket;
    for (const data of this.#early.splice(0)) this.#socket.send(data as string);
    if (response || closeHandshake) return;
    // A Node client would act on an extension, and compress.
    openHandshake.respondWith({
      headers: {
        ...this.#headers,
        'Sec-WebSocket-Protocol': protocol,
        ...(extensions && !client.heartbeats && { 'Sec-WebSocket-Extensions': extensions }),
      },
    });
  }

  #receive(data: MessageData): void {
    const passed = this.#filter('received', data);
    const connection = this.#connection;
    if (passed !== null && connection.response) passMessage(connection, passed);
  }

  #closed(details: CloseDetails): void {
    const connection = this.#connection;
    const { statusCode: status = 101, statusMessage: statusText } = this.#response ?? {};
    if (status === 101 || connection.response || connection.closeHandshake) {
      return connection.end({ by: 'server', details, fault: this.#fault });
    }
    connection.openHandshake.respondWith({ status, statusText, headers: this.#headers });
    if (connection.closeHandshake) connection.end({ by: 'server' });
  }

  /** Without those about a body, which is not passed on. */
  get #headers(): Record<string, string> {
    const pairs = toPairs(this.#response?.rawHeaders ?? []);
    const isPassed = (name: string): boolean =>
      !OWN_HEADERS.test(name) && !/^(content-length|transfer-encoding)$/i.test(name);
    return joinHeaders(pairs.filter(([name]) => isPassed(name)));
  }

  #filter(name: 'sent' | 'received', data: MessageData): MessageData | null {
    const result = this.#options[name]?.(data, this.#connection.client.socket);
    if (result === undefined || result === null) return result === null ? null : data;
    return toEmitted(result, () => this.#connection.describe(`The option '${name}' of relay()`));
  }
}
