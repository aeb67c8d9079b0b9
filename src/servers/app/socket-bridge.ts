import { isBlob, readBlob, sizeOf, viewOf, type Bytes } from '../../base/bytes.js';
import type { Connection } from '../../network/connection/connection.js';
import { ABNORMAL } from '../../network/connection/ending.js';
import { passPing, sendPong } from '../../network/connection/heartbeats.js';
import { passMessage } from '../../network/connection/messages.js';
import { ACCEPT } from '../../network/connection/handshake-headers.js';
import type { MessageData } from '../../network/connection/public-types.js';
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
  MAX_HEAD,
  readHead,
  writeHead,
} from '../../platform/node/client/http-head.js';
import { networkError, type MemorySocket } from '../../platform/node/client/memory-socket.js';
import { acceptFor, valueIn } from '../../platform/node/http/upgrade.js';
import { throttleSends, throttleWrites } from './backpressure.js';
import type { Listener } from './listener.js';
import { hostOf, mergeHeaders, type Site } from './site.js';

/** One WebSocket as the user's server has it: a handshake and frames, on a socket in memory. */
export class SocketBridge {
  readonly #site: Site;
  readonly #connection: Connection;
  readonly #end: MemorySocket;
  /** What has come of the response's head, then the reader of frames, and then nothing. */
  #reading: string | FrameParser | undefined = '';
  readonly #heard: (size: number) => void;
  #hasSentClose = false;
  #hasSentMessage = false;
  #isReset = false;
  /** What the next frame has to wait for, while a Blob is read. */
  #writing: Promise<void> | undefined;

  constructor(site: Site, listener: Listener, connection: Connection) {
    this.#site = site;
    this.#connection = connection;
    const complete = throttleWrites(
      site.installation.network,
      connection,
      connection.client.reading,
    );
    this.#end = listener.accept(connection.request.address, 'socket', {
      take: (bytes, done) => {
        site.passOn(() => this.#read(bytes));
        complete(bytes.length, done);
      },
      hungUp: () => site.passOn(() => connection.endByServer({ details: ABNORMAL })),
    });
    this.#heard = throttleSends(connection, this.#end);
  }

  request(): void {
    const { address, written } = this.#connection.request;
    const site = this.#site;
    const headers = mergeHeaders(
      { host: hostOf(address), ...(!written && { connection: 'Upgrade' }) },
      this.#isBrowser ? site.browserHeaders(address, { origin: true, cookies: true }) : {},
      written ? joinHeaders(written.headers) : this.#connection.openHandshake.headers,
      site.added,
    );
    // So compression is declined.
    delete headers['sec-websocket-extensions'];
    const method = written?.method ?? 'GET';
    this.#end.feed(writeHead(`${method} ${address.pathname}${address.search} HTTP/1.1`, headers));
  }

  reset(): void {
    this.#isReset = true;
  }

  message(data: MessageData): unknown {
    this.#heard(sizeOf(data));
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
    this.#reading = undefined;
    if (this.#isReset) return this.#end.cut(networkError('read ECONNRESET'));
    if (!wasClean) return this.#end.leave();
    if (!this.#hasSentClose) this.send(CLOSE_FRAME, closePayload(code, reason));
    return this.#writing ? this.#writing.then(() => this.#end.finish()) : this.#end.finish();
  }

  send(opcode: number, payload: Bytes | Blob): unknown {
    const write = (bytes: Bytes): void => this.#end.feed(encodeFrame(opcode, viewOf(bytes), true));
    if (!isBlob(payload) && !this.#writing) return write(payload);
    const { scheduler, global } = this.#site.installation.network;
    const written = scheduler
      .waitFor(Promise.all([isBlob(payload) ? readBlob(payload, global) : payload, this.#writing]))
      .then(([bytes]) => write(bytes));
    const lift = (): void => void (this.#writing === writing && (this.#writing = undefined));
    const writing: Promise<void> = (this.#writing = written.then(lift, lift));
    return written;
  }

  get #isBrowser(): boolean {
    return this.#connection.client.kind === 'browser';
  }

  #read(bytes: Buffer): void {
    const reading = this.#reading;
    if (typeof reading === 'string') return this.#readHead(reading + bytes.toString('latin1'));
    try {
      reading?.push(bytes, (frame) => this.#reading && this.#take(frame));
    } catch (error) {
      if (!(error instanceof BadFrame)) throw error;
      this.#fail(`The server sent a bad frame: ${error.message}`);
    }
  }

  #readHead(text: string): void {
    const connection = this.#connection;
    const head = readHead(text);
    this.#reading = text;
    if (!head && text.length <= MAX_HEAD) return;
    const [, status, statusText] = /^HTTP\/1\.[01] ([1-5]\d\d) ?(.*)/.exec(head?.[0] ?? '') ?? [];
    if (!head || !status) return this.#fail('The server sent no HTTP response');
    const [, pairs, rest] = head;
    if (this.#isBrowser) {
      const cookies = pairs.flatMap(([name, value]) => (/^set-cookie$/i.test(name) ? value : []));
      this.#site.jar.store(connection.request.address, cookies);
    }
    // The test may have acted by hand.
    if (!connection.response && !connection.closeHandshake) {
      const headers = joinHeaders(pairs.map(([name, value]) => [name, this.#asShown(name, value)]));
      connection.answer({ status: Number(status), statusText, headers });
      if (connection.closeHandshake) connection.endByServer();
    }
    this.#reading = status === '101' ? new FrameParser(false) : undefined;
    this.#read(rest);
  }

  #take({ opcode, payload }: Frame): void {
    const connection = this.#connection;
    if (opcode === CLOSE_FRAME) {
      const [code, reason] = readClose(payload);
      this.#reading = undefined;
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

  /** A handshake shows the same key in every run, and so the answer to that key. */
  #asShown(name: string, value: string): string {
    const { written } = this.#connection.request;
    if (!written || !/^sec-websocket-accept$/i.test(name)) return value;
    return value === acceptFor(valueIn(written.headers, 'sec-websocket-key')) ? ACCEPT : value;
  }

  #fail(fault: string): void {
    this.#reading = undefined;
    this.#connection.endByServer({ details: ABNORMAL, failure: fault });
  }
}
