import { isBlob, readBlob, viewOf, type Bytes } from '../base/bytes.js';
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
} from '../clients/node/frames.js';
import { joinHeaders } from '../clients/node/incoming-message.js';
import { ABNORMAL, type Connection } from '../connection/connection.js';
import { passPing, sendPong } from '../connection/heartbeats.js';
import type { HandshakeResponse, MessageData } from '../connection/public-types.js';
import { holdSendsWhilePaused, paceWrites } from './backpressure.js';
import { CALL } from './listener.js';
import type { PipeEnd } from './pipe-end.js';
import { hostOf, mergeHeaders, type Site } from './site.js';

/** As much as Chromium reads of a response's head. */
const MAX_HEAD = 256 * 1024;

/** One WebSocket as the user's server has it: a handshake and frames, on a socket in memory. */
export class SocketBridge {
  readonly #site: Site;
  readonly #connection: Connection;
  readonly #end: PipeEnd;
  /** What has come of the response's head, then the reader of frames, and then nothing. */
  #reading: string | FrameParser | undefined = '';
  #hasSentClose = false;
  /** What the next frame has to wait for, while a Blob is read. */
  #writing: Promise<void> | undefined;

  constructor(site: Site, connection: Connection) {
    this.#site = site;
    this.#connection = connection;
    const { steps } = site.installation;
    const complete = paceWrites(connection);
    // Not at once: the application's listeners must not run inside the server's own `send()`.
    const act = (action: () => void): void => {
      if (site.installation.active) steps.withoutDelivering(action);
    };
    this.#end = site.listener.accept(connection.request.address, 'socket', {
      written: (bytes, done) => {
        act(() => this.#read(bytes));
        complete(bytes.length, done);
      },
      ended: () => act(() => connection.end(ABNORMAL)),
    });
    holdSendsWhilePaused(connection, this.#end.socket);
  }

  request(): void {
    const { request, openHandshake } = this.#connection;
    const { address } = request;
    const site = this.#site;
    const headers = mergeHeaders(
      { host: hostOf(address), connection: 'Upgrade' },
      this.#isBrowser ? site.browserHeaders(address, { origin: true, cookies: true }) : {},
      openHandshake.headers,
      site.added,
    );
    // So compression is declined.
    delete headers['sec-websocket-extensions'];
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    const head = `GET ${address.pathname}${address.search} HTTP/1.1\r\n${lines.join('')}\r\n`;
    this.#end.feed(nodeBuffer().Buffer.from(head, 'latin1'));
  }

  message(data: MessageData): unknown {
    if (typeof data === 'string') return this.send(TEXT, nodeBuffer().Buffer.from(data));
    return this.send(BINARY, data);
  }

  /** The application has begun to close. */
  closing(): unknown {
    const { code, reason, wasClean } = this.#connection.closeHandshake!;
    if (!wasClean) return this.#connection.finishClose();
    this.#hasSentClose = true;
    return this.send(CLOSE_FRAME, closePayload(code, reason));
  }

  closed(): unknown {
    const { code, reason, wasClean } = this.#connection.closed!;
    this.#reading = undefined;
    if (!wasClean) return this.#end.socket.destroy();
    if (!this.#hasSentClose) this.send(CLOSE_FRAME, closePayload(code, reason));
    return this.#writing ? this.#writing.then(() => this.#end.finish()) : this.#end.finish();
  }

  send(opcode: number, payload: Bytes | Blob): unknown {
    const write = (bytes: Bytes): void => this.#end.feed(encodeFrame(opcode, viewOf(bytes), true));
    if (!isBlob(payload) && !this.#writing) return write(payload);
    const { steps, global } = this.#site.installation;
    steps.reading++;
    const written = Promise.all([
      isBlob(payload) ? readBlob(payload, global) : payload,
      this.#writing,
    ])
      .finally(() => steps.reading--)
      .then(([bytes]) => write(bytes));
    const lift = (): void => void (this.#writing === writing && (this.#writing = undefined));
    const writing: Promise<void> = (this.#writing = written.then(lift, lift));
    return written;
  }

  get #isBrowser(): boolean {
    return !this.#connection.client.heartbeats;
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
    const end = text.indexOf('\r\n\r\n');
    this.#reading = text;
    if (end < 0 && text.length <= MAX_HEAD) return;
    const response = end < 0 ? undefined : toResponse(text.slice(0, end));
    if (!response) return this.#fail('The server sent no HTTP response');
    if (this.#isBrowser) {
      this.#site.jar.store(connection.request.address, response.cookies);
    }
    // The test may have acted by hand.
    if (!connection.response && !connection.closeHandshake) {
      connection.answer(CALL, response.response);
      if (connection.closeHandshake) connection.finishClose();
    }
    this.#reading = response.response.status === 101 ? new FrameParser(false) : undefined;
    this.#read(nodeBuffer().Buffer.from(text.slice(end + 4), 'latin1'));
  }

  #take({ opcode, payload }: Frame): void {
    const connection = this.#connection;
    if (opcode === CLOSE_FRAME) {
      const [code, reason] = readClose(payload);
      this.#reading = undefined;
      connection.end({ code, reason, wasClean: true });
    } else if (opcode === PING) passPing(connection, payload);
    else if (opcode === PONG) sendPong(connection, payload);
    else connection.receive(CALL, opcode === TEXT ? payload.toString() : payload);
  }

  #fail(fault: string): void {
    this.#reading = undefined;
    this.#connection.end(ABNORMAL, fault);
  }
}

function toResponse(head: string): { response: HandshakeResponse; cookies: string[] } | undefined {
  const [first = '', ...lines] = head.split('\r\n');
  const [, status, statusText] = /^HTTP\/1\.[01] ([1-5]\d\d) ?(.*)/.exec(first) ?? [];
  if (!status) return undefined;
  const pairs = lines.map((line) => /^([^:]*):?\s*(.*)/.exec(line)!.slice(1) as [string, string]);
  return {
    response: { status: Number(status), statusText, headers: joinHeaders(pairs) },
    cookies: pairs.flatMap(([name, value]) => (/^set-cookie$/i.test(name) ? value : [])),
  };
}
