import { isBlob, readBlob, sizeOf, viewOf, type Bytes } from '../../base/bytes.js';
import type { Connection } from '../../network/connection/connection.js';
import { ABNORMAL } from '../../network/connection/ending.js';
import { ACCEPT, SWITCHING_PROTOCOLS } from '../../network/connection/handshake-headers.js';
import { passPing, sendPong } from '../../network/connection/heartbeats.js';
import { passMessage } from '../../network/connection/messages.js';
import type { HandshakeResponse, MessageData } from '../../network/connection/public-types.js';
import {
  BadFrame,
  BINARY,
  CLOSE_FRAME,
  closePayload,
  encodeFrame,
  FrameParser,
  nodeBuffer,
  PING,
  PONG,
  readClose,
  TEXT,
  type Frame,
} from '../../platform/node/client/frames.js';
import {
  joinHeaders,
  MAX_HEAD_BYTES,
  readHead,
  writeHead,
} from '../../platform/node/client/http-head.js';
import { networkError, type MemorySocket } from '../../platform/node/client/memory-socket.js';
import { acceptFor } from '../../platform/node/http/upgrade.js';
import { throttleSends, throttleWrites } from './backpressure.js';
import { addProxyHeaders, Caller, hostHeaderFor, mergeHeaders } from './client-headers.js';
import { nextHandshakeKey } from './handshake-key.js';
import type { MemoryPort } from './memory-port.js';
import { RefusalBody } from './refusal-body.js';
import type { Site } from './site.js';

/** Captures the status and its text. */
const STATUS_LINE = /^HTTP\/1\.[01] ([1-5]\d\d) ?(.*)/;

/** One WebSocket as the user's server has it: a handshake and frames, on a socket in memory. */
export class SocketBridge {
  readonly #site: Site;
  readonly #connection: Connection;
  readonly #socket: MemorySocket;
  /** What the server's next bytes are. Once the connection has ended, they are ignored. */
  #expecting: 'head' | 'frames' | 'refusal body' | 'nothing' = 'head';
  /** What has come of the response's head, one character to a byte. */
  #head = '';
  /** The `Sec-WebSocket-Key` that the server was sent. */
  #key = '';
  /** Set if the server has refused a client that can read the body. */
  #refusal: { response: HandshakeResponse; body: RefusalBody } | undefined;
  readonly #caller: Caller | undefined;
  readonly #parser = new FrameParser(false);
  readonly #noteArrival: (size: number) => void;
  #hasSentClose = false;
  #hasSentMessage = false;
  #isReset = false;
  /** What the next frame has to wait for, while a Blob is read. */
  #writing: Promise<void> | undefined;

  constructor(site: Site, port: MemoryPort, connection: Connection) {
    this.#site = site;
    this.#connection = connection;
    if (this.#isBrowser) this.#caller = new Caller(site.installation, connection.host);
    const complete = throttleWrites(
      site.installation.network,
      connection,
      connection.client.reading,
    );
    this.#socket = port.accept(connection.request.address, 'socket', {
      take: (bytes, done) => {
        site.passOn(() => this.#read(bytes));
        complete(bytes.length, done);
      },
      hungUp: () =>
        site.passOn(() => {
          if (this.#refusal) this.#answer(this.#refusal.response);
          connection.endByServer({ details: ABNORMAL });
        }),
    });
    this.#noteArrival = throttleSends(connection, this.#socket);
  }

  sendHandshake(): void {
    const { address, written } = this.#connection.request;
    const site = this.#site;
    const clientHeaders = written
      ? mergeHeaders({ host: hostHeaderFor(address) }, joinHeaders(written.headers))
      : mergeHeaders(
          { host: hostHeaderFor(address), connection: 'Upgrade' },
          this.#caller?.defaultHeaders(address, { origin: true, cookies: true }) ?? {},
          this.#connection.openHandshake.headers,
          { 'sec-websocket-key': nextHandshakeKey(site.installation.network) },
        );
    const headers = addProxyHeaders(clientHeaders, site.extraHeaders);
    this.#key = headers['sec-websocket-key'] ?? '';
    // A server that is offered no extension does not compress.
    delete headers['sec-websocket-extensions'];
    const method = written?.method ?? 'GET';
    this.#socket.feed(
      writeHead(`${method} ${address.pathname}${address.search} HTTP/1.1`, headers),
    );
  }

  /** Has the server get the coming end as ECONNRESET. */
  reset(): void {
    this.#isReset = true;
  }

  message(data: MessageData): unknown {
    this.#noteArrival(sizeOf(data));
    if (typeof data === 'string') return this.send(TEXT, nodeBuffer().Buffer.from(data));
    return this.send(BINARY, data);
  }

  /** The application has begun to close. */
  closing(): unknown {
    const { code, reason, wasClean } = this.#connection.closeHandshake!;
    if (!wasClean) return this.#connection.endByServer();
    this.#hasSentClose = true;
    return this.send(CLOSE_FRAME, closePayload(code, reason));
  }

  closed(): unknown {
    const { code, reason, wasClean } = this.#connection.closed!;
    this.#expecting = 'nothing';
    if (this.#isReset) return this.#socket.cut(networkError('read ECONNRESET'));
    if (!wasClean) return this.#socket.leave();
    if (!this.#hasSentClose) this.send(CLOSE_FRAME, closePayload(code, reason));
    return this.#writing ? this.#writing.then(() => this.#socket.finish()) : this.#socket.finish();
  }

  /** Sends a frame to the server. Returns a promise if the frame has to wait for a Blob to be read. */
  send(opcode: number, payload: Bytes | Blob): unknown {
    const write = (bytes: Bytes): void =>
      this.#socket.feed(encodeFrame(opcode, viewOf(bytes), true));
    if (!isBlob(payload) && !this.#writing) return write(payload);
    const { scheduler, global } = this.#site.installation.network;
    const written = scheduler
      .waitFor(Promise.all([isBlob(payload) ? readBlob(payload, global) : payload, this.#writing]))
      .then(([bytes]) => write(bytes));
    const finish = (): void => {
      if (this.#writing === writing) this.#writing = undefined;
    };
    const writing = written.then(finish, finish);
    this.#writing = writing;
    return written;
  }

  get #isBrowser(): boolean {
    return this.#connection.client.kind === 'browser';
  }

  #read(bytes: Buffer): void {
    if (this.#expecting === 'head') this.#readHead(bytes);
    else if (this.#expecting === 'frames') this.#readFrames(bytes);
    else if (this.#expecting === 'refusal body') this.#readRefusalBody(bytes);
  }

  #readFrames(bytes: Buffer): void {
    try {
      this.#parser.push(bytes, (frame) => {
        if (this.#expecting === 'frames') this.#handleFrame(frame);
      });
    } catch (error) {
      if (!(error instanceof BadFrame)) throw error;
      this.#fail(`The server sent a bad frame: ${error.message}`);
    }
  }

  #readHead(bytes: Buffer): void {
    const connection = this.#connection;
    this.#head += bytes.toString('latin1');
    const head = readHead(this.#head);
    if (!head && this.#head.length <= MAX_HEAD_BYTES) return;
    const [, status, statusText] = STATUS_LINE.exec(head?.firstLine ?? '') ?? [];
    if (!head || !status) return this.#fail('The server sent no HTTP response');
    const { headers: pairs, rest } = head;
    const cookies = pairs.flatMap(([name, value]) => (/^set-cookie$/i.test(name) ? value : []));
    this.#caller?.jar.store(connection.request.address, cookies);

    const headers = joinHeaders(pairs.map(([name, value]) => [name, this.#asShown(name, value)]));
    const response = { status: Number(status), statusText, headers };
    const isAccepted = response.status === SWITCHING_PROTOCOLS;
    if (!isAccepted && connection.client.setRefusalBody) {
      this.#refusal = { response, body: new RefusalBody(pairs) };
      connection.client.setRefusalBody(this.#refusal.body.chunks);
      this.#expecting = 'refusal body';
    } else {
      this.#answer(response);
      this.#expecting = isAccepted ? 'frames' : 'nothing';
    }
    this.#read(rest);
  }

  /** A refusal ends the connection, so it waits for the body that it has announced. */
  #readRefusalBody(bytes: Buffer): void {
    const { response, body } = this.#refusal!;
    body.chunks.push(bytes);
    if (!body.isIncomplete) this.#answer(response);
  }

  #answer(response: HandshakeResponse): void {
    const connection = this.#connection;
    // The test may have answered or closed the connection by hand meanwhile.
    if (connection.response || connection.closeHandshake) return;
    connection.answer(response);
    if (connection.closeHandshake) connection.endByServer();
  }

  #handleFrame({ opcode, payload }: Frame): void {
    const connection = this.#connection;
    if (opcode === CLOSE_FRAME) {
      const [code, reason] = readClose(payload);
      this.#expecting = 'nothing';
      connection.endByServer({ details: { code, reason, wasClean: true } });
    } else if (opcode === PING) passPing(connection, payload);
    else if (opcode === PONG) sendPong(connection, payload);
    else {
      // A browser gives each message a task, and a Node client takes all that it has read.
      const isJoined = this.#hasSentMessage && !this.#isBrowser && connection.inbox.waiting > 0;
      this.#hasSentMessage = true;
      passMessage(connection, opcode === TEXT ? payload.toString() : payload, isJoined);
    }
  }

  /** A connection shows one fixed key, and expects the answer to that. So a right answer becomes that one. */
  #asShown(name: string, value: string): string {
    if (!/^sec-websocket-accept$/i.test(name)) return value;
    if (value === acceptFor(this.#key)) return ACCEPT;
    return value === ACCEPT ? acceptFor('another key') : value;
  }

  #fail(fault: string): void {
    this.#expecting = 'nothing';
    this.#connection.endByServer({ details: ABNORMAL, failure: fault });
  }
}
