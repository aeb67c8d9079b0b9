// platform/node/client/ is the wire of a real Node client or server: a socket in memory, and the HTTP heads
// and WebSocket frames that pass over it.
import { viewOf, type Bytes } from '../../../base/bytes.js';
import { inMicrotask } from '../../../base/microtasks.js';
import { Queue } from '../../../base/queue.js';
import type { Client, Heartbeats } from '../../../network/connection/client.js';
import type { Connection } from '../../../network/connection/connection.js';
import { ABNORMAL } from '../../../network/connection/ending.js';
import { createHandle } from '../../../network/connection/handle.js';
import { carryPing, carryPong } from '../../../network/connection/heartbeats.js';
import type {
  CloseDetails,
  FakeWebSocket,
  HandshakeResponse,
  MessageData,
} from '../../../network/connection/public-types.js';
import type { Position } from '../../../network/link/send-buffer.js';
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
} from './frames.js';
import { writeResponseHead } from './http-head.js';
import { networkError, type MemorySocket } from './memory-socket.js';

type Duplex = import('node:stream').Duplex;
type Emitter = import('node:events').EventEmitter;

/** A frame with this opcode is the one failure that makes a client of any kind report an error. */
const RESERVED_OPCODE = 3;

/** Speaks RFC 6455 to a real client, such as `ws`, which makes its own events of that. */
export class NodeClient implements Client, Heartbeats {
  readonly socket: FakeWebSocket;
  readonly kind = 'node';
  readonly heartbeats = this;
  readonly pings: Uint8Array[] = [];
  readonly pongs: Uint8Array[] = [];
  readonly #connection: Connection;
  readonly #wire: MemorySocket;
  readonly #encodeResponse: (response: HandshakeResponse) => Uint8Array;
  #parser: FrameParser | undefined = new FrameParser();
  /** The application's WebSocket object. Only `ws` leaves that on its socket, where we can find it. */
  #webSocket: Emitter | undefined;
  /** Where each write ends that the stream has yet to hand over. */
  readonly #writeEnds = new Queue<Position>();
  #heldWrite: { position: Position; done(error?: Error): void } | undefined;
  #refusalBody: readonly Uint8Array[] | undefined;
  #state: 'new' | 'open' | 'closing' | 'ended' = 'new';

  /** The client has written its handshake to `wire`, and `encodeResponse` makes the bytes of the answer. */
  constructor(
    connection: Connection,
    wire: MemorySocket,
    encodeResponse: (response: HandshakeResponse) => Uint8Array,
  ) {
    this.socket = createHandle(connection);
    this.#connection = connection;
    this.#wire = wire;
    this.#encodeResponse = encodeResponse;
    const { link } = connection;
    const isHeld = (position: Position): boolean =>
      link.isSendBufferBlocked && !connection.closed && !link.buffer.hasLeft(position);
    wire.joinTo({
      written: (bytes) => {
        const { written } = link.buffer;
        this.#read(bytes);
        this.#writeEnds.push(link.buffer.positionOfLast(link.buffer.written - written));
      },
      take: (_, done) => {
        const position = this.#writeEnds.shift() ?? link.buffer.positionOfLast(0);
        if (this.#state !== 'new' && isHeld(position)) this.#heldWrite = { position, done };
        else done();
      },
      hungUp: () => this.hangUp(),
    });
    link.setSender({
      settled: (stranded): void => {
        const write = this.#heldWrite;
        if (!write || (!stranded && isHeld(write.position))) return;
        this.#heldWrite = undefined;
        write.done(
          stranded ? new Error('The socket was closed while data was waiting') : undefined,
        );
      },
    });
  }

  get reading(): Duplex {
    return this.#wire;
  }

  /** The client has cut the connection, and needs no answer. */
  hangUp(): void {
    const connection = this.#connection;
    if (connection.network.isActive && !connection.closed) connection.terminate();
  }

  fromBytes(bytes: Bytes): MessageData {
    return nodeBuffer().Buffer.from(viewOf(bytes));
  }

  open(): void {
    this.#state = 'open';
    this.#wire.feed(this.#encodeResponse(this.#connection.response!));
    const symbols = Object.getOwnPropertySymbols(this.#wire);
    const key = symbols.find(({ description }) => description === 'websocket');
    this.#webSocket = key && Reflect.get(this.reading, key);
  }

  message(data: MessageData): void {
    if (typeof data === 'string') this.#write(TEXT, nodeBuffer().Buffer.from(data));
    else this.#write(BINARY, data as Uint8Array);
  }

  ping(payload: Uint8Array): void {
    this.#write(PING, payload);
  }

  pong(payload: Uint8Array): void {
    this.#write(PONG, payload);
  }

  setRefusalBody(chunks: readonly Uint8Array[]): void {
    this.#refusalBody = chunks;
  }

  error(): void {
    const { response } = this.#connection;
    if (this.#state !== 'new') this.#write(RESERVED_OPCODE, new Uint8Array(0));
    else if (response) this.#wire.feed(this.#encodeRefusal(response));
    else this.reading.destroy(networkError());
  }

  closing({ code, reason }: CloseDetails): void {
    if (this.#state !== 'open' || code === ABNORMAL.code) return;
    this.#state = 'closing';
    this.#wire.feed(encodeFrame(CLOSE_FRAME, closePayload(code, reason)));
  }

  close(details: CloseDetails): void {
    this.#wire.abandon();
    this.closing(details);
    if (this.#state !== 'ended') this.#wire.finish();
    this.#state = 'ended';
  }

  /** `ws` would keep the process alive for 30 seconds, waiting for the answer to its close. */
  release(): void {
    const { closeHandshake } = this.#connection;
    this.#wire.abandon();
    if (!closeHandshake || this.#state === 'new') return;
    inMicrotask(() => {
      this.#heldWrite?.done();
      this.close(closeHandshake);
    });
  }

  listeners(type?: string): EventListenerOrEventListenerObject[] {
    const types = type === undefined ? this.listenedTypes() : [type];
    return types.flatMap((each) => (this.#webSocket?.listeners(each) ?? []) as EventListener[]);
  }

  listenedTypes(): string[] {
    return this.#webSocket?.eventNames().filter((name) => typeof name === 'string') ?? [];
  }

  /** A real server's refusal goes on as it was written, with the headers that describe its body. */
  #encodeRefusal(response: HandshakeResponse): Uint8Array {
    if (!this.#refusalBody) return this.#encodeResponse(response);
    return nodeBuffer().Buffer.concat([writeResponseHead(response), ...this.#refusalBody]);
  }

  #write(opcode: number, payload: Uint8Array): void {
    if (this.#state === 'open') this.#wire.feed(encodeFrame(opcode, payload));
  }

  #read(bytes: Uint8Array): void {
    try {
      this.#parser?.push(bytes, (frame) => this.#handleFrame(frame));
    } catch (error) {
      if (!(error instanceof BadFrame)) throw error;
      this.#parser = undefined;
      const connection = this.#connection;
      const problem = `it sent a bad frame: ${error.message}.\nFrame: ${error.header}`;
      const failure = connection.usageError('A Node client', problem);
      connection.later(() => {
        connection.drop();
        throw failure;
      });
    }
  }

  #handleFrame({ opcode, payload }: Frame): void {
    const connection = this.#connection;
    if (opcode === TEXT) connection.send(payload.toString());
    else if (opcode === BINARY) connection.send(payload);
    else if (opcode === PONG) {
      this.pongs.push(payload);
      carryPong(connection, payload);
    } else if (opcode === PING) {
      this.pings.push(payload);
      carryPing(connection, payload);
    } else {
      this.#parser = undefined;
      connection.close(...readClose(payload));
      if (!connection.network.isActive) this.release();
    }
  }
}
