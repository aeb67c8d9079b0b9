import { copyBytes, isBlob, isBytes, viewOf } from '../../base/bytes.js';
import { Queue } from '../../base/queue.js';
import { fromCaller } from '../../base/stack.js';
import { wellFormed } from '../../base/text.js';
import { MAX_CONTROL_BYTES } from '../../network/connection/close-frame.js';
import type { Connection } from '../../network/connection/connection.js';
import { carryPing, carryPong } from '../../network/connection/heartbeats.js';
import type { MessageData } from '../../network/connection/public-types.js';
import { CONNECTING, OPEN, STATE_NAMES } from '../../network/connection/ready-state.js';
import type { Position } from '../../network/link/send-buffer.js';
import { Buffer } from 'node:buffer';

/** Called once the data has left, or with the reason why it will not. */
export type SendCallback = (error?: Error | null) => void;

/** The options of `send()` that can be seen from the server. */
export interface SendOptions {
  /** Whether the message is sent as binary. Default: true, unless it is a string. */
  binary?: boolean;
  /** False if more of the same message follows. */
  fin?: boolean;
  [ignored: string]: unknown;
}

export function toBuffer(data: unknown): Buffer {
  if (isBytes(data)) return Buffer.from(viewOf(data));
  return Buffer.from((typeof data === 'number' ? String(data) : data || '') as string);
}

function toControlPayload(data: unknown): Buffer {
  const payload = toBuffer(data);
  if (payload.length <= MAX_CONTROL_BYTES) return payload;
  throw fromCaller(
    new RangeError(
      `A ping or pong holds at most ${MAX_CONTROL_BYTES} bytes, not ${payload.length}.`,
    ),
  );
}

/** What a `ws` client writes, and the callbacks that wait for it to leave. */
export class Sender {
  readonly pings: Buffer[] = [];
  readonly pongs: Buffer[] = [];
  readonly #connection: Connection;
  readonly #waitingCallbacks = new Queue<{ position: Position; callback: SendCallback }>();
  #fragmentedMessage: { binary: boolean; parts: Buffer[] } | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
    connection.link.setSender({ settled: (stranded) => this.#releaseCallbacks(stranded) });
  }

  send(data: unknown, options: SendOptions, callback?: SendCallback): void {
    this.#checkConnected();
    const message = this.#assemble(typeof data === 'number' ? String(data) : data, options);
    const { buffer } = this.#connection.link;
    const writtenBefore = buffer.written;
    if (message !== undefined) this.#connection.send(message);
    this.#callBackOnceSent(callback, buffer.written - writtenBefore);
  }

  sendControl(kind: 'ping' | 'pong', data: unknown, callback?: SendCallback): void {
    this.#checkConnected();
    const connection = this.#connection;
    const { link, server } = connection;
    if (connection.readyState === OPEN) {
      const payload = toControlPayload(data);
      if (kind === 'pong') {
        this.pongs.push(payload);
        carryPong(connection, payload);
      } else {
        this.pings.push(payload);
        // On a connection that is played by hand, a ping made during a stall never gets its pong.
        // Users' tests rely on this.
        if (server || link.isSilent || !link.isHeld) carryPing(connection, payload);
      }
    }
    this.#callBackOnceSent(callback, 0);
  }

  /** Calls back for the data that has left. If the rest is stranded by a close, calls back with an error. */
  #releaseCallbacks(stranded: boolean): void {
    const { link } = this.#connection;
    const error = stranded ? new Error('The socket was closed while data was waiting') : null;
    while (this.#waitingCallbacks.size > 0) {
      const { position, callback } = this.#waitingCallbacks.at(0)!;
      if (!stranded && link.isHeld && !link.buffer.hasLeft(position)) return;
      this.#waitingCallbacks.shift();
      this.#callBack(callback, error);
    }
  }

  /** Returns the whole message, or undefined while more fragments are to come. */
  #assemble(data: unknown, options: SendOptions): MessageData | undefined {
    const { binary = typeof data !== 'string', fin = true } = options;
    if (fin && !this.#fragmentedMessage) {
      if (isBlob(data)) return data;
      if (binary && isBytes(data)) return copyBytes(data);
      if (!binary && typeof data === 'string') return wellFormed(data);
    }
    const part = toBuffer(data);
    this.#fragmentedMessage ??= { binary, parts: [] };
    const message = this.#fragmentedMessage;
    message.parts.push(part);
    if (!fin) return undefined;
    this.#fragmentedMessage = undefined;
    const whole = Buffer.concat(message.parts);
    return message.binary ? whole : whole.toString();
  }

  #checkConnected(): void {
    const { readyState, network } = this.#connection;
    if (readyState === CONNECTING && network.isActive) throw this.#notOpenError();
  }

  #notOpenError(): Error {
    const { readyState } = this.#connection;
    return new Error(
      `WebSocket is not open: readyState ${readyState} (${STATE_NAMES[readyState]})`,
    );
  }

  #callBackOnceSent(callback: SendCallback | undefined, size: number): void {
    if (!callback) return;
    const { link } = this.#connection;
    if (this.#connection.readyState !== OPEN) this.#callBack(callback, this.#notOpenError());
    else if (link.isHeld) {
      this.#waitingCallbacks.push({ position: link.buffer.positionOfLast(size), callback });
    } else this.#callBack(callback, null);
  }

  #callBack(callback: SendCallback, error: Error | null): void {
    const { network } = this.#connection;
    // The callback is deferred with a promise, because fake clocks take over `process.nextTick`.
    Promise.resolve()
      .then(() => {
        if (network.isActive) callback(error);
      })
      .catch((thrown) => network.report(thrown));
  }
}
