import { fromCaller } from '../../base/stack.js';
import { Buffer } from 'node:buffer';
import { copyBytes, isBlob, isBytes, viewOf } from '../../base/bytes.js';
import { Queue } from '../../base/queue.js';
import { wellFormed } from '../../base/text.js';
import { MAX_CONTROL_BYTES } from '../../network/connection/close-frame.js';
import type { Connection } from '../../network/connection/connection.js';
import { carryPing, carryPong } from '../../network/connection/heartbeats.js';
import type { MessageData } from '../../network/connection/public-types.js';
import { CONNECTING, OPEN, STATE_NAMES } from '../../network/connection/ready-state.js';
import type { Mark } from '../../network/link/send-buffer.js';

/** Called once the data has left, or with the reason why it will not. */
export type SendCallback = (error?: Error | null) => void;

/** The options of `send()` that can be seen from the server. */
export interface SendOptions {
  /** Whether it goes as binary. Default: unless it is a string. */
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
  readonly #held = new Queue<{ mark: Mark; callback: SendCallback }>();
  #unfinished: { binary: boolean; parts: Buffer[] } | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
    const { link } = connection;
    const held = this.#held;
    link.setSender({
      settled: (stranded): void => {
        const error = stranded ? new Error('The socket was closed while data was waiting') : null;
        while (
          held.size > 0 &&
          (stranded || !link.isHeld || link.buffer.hasLeft(held.at(0)!.mark))
        ) {
          this.#callBack(held.shift()!.callback, error);
        }
      },
    });
  }

  send(data: unknown, options: SendOptions, callback?: SendCallback): void {
    this.#checkConnected();
    const message = this.#assemble(typeof data === 'number' ? String(data) : data, options);
    const { buffer } = this.#connection.link;
    const { written } = buffer;
    if (message !== undefined) this.#connection.send(message);
    this.#confirm(callback, buffer.written - written);
  }

  sendControl(kind: 'ping' | 'pong', data: unknown, callback?: SendCallback): void {
    this.#checkConnected();
    const connection = this.#connection;
    const { link, server } = connection;
    if (connection.readyState === OPEN) {
      const payload = toControlPayload(data);
      this[`${kind}s`].push(payload);
      if (kind === 'pong') carryPong(connection, payload);
      // Released suites count on it: by hand, a ping made during a stall never gets its pong.
      else if (server || link.isSilent || !link.isHeld) carryPing(connection, payload);
    }
    this.#confirm(callback, 0);
  }

  /** The whole message, or nothing while more fragments are to come. */
  #assemble(data: unknown, options: SendOptions): MessageData | undefined {
    const { binary = typeof data !== 'string', fin = true } = options;
    if (fin && !this.#unfinished) {
      if (isBlob(data)) return data;
      if (binary && isBytes(data)) return copyBytes(data);
      if (!binary && typeof data === 'string') return wellFormed(data);
    }
    const part = toBuffer(data);
    const message = (this.#unfinished ??= { binary, parts: [] });
    message.parts.push(part);
    if (!fin) return undefined;
    this.#unfinished = undefined;
    const whole = Buffer.concat(message.parts);
    return message.binary ? whole : whole.toString();
  }

  #checkConnected(): void {
    const { readyState, network } = this.#connection;
    if (readyState === CONNECTING && network.isActive) throw this.#notOpen();
  }

  #notOpen(): Error {
    const { readyState } = this.#connection;
    return new Error(
      `WebSocket is not open: readyState ${readyState} (${STATE_NAMES[readyState]})`,
    );
  }

  #confirm(callback: SendCallback | undefined, size: number): void {
    if (!callback) return;
    const { link } = this.#connection;
    if (this.#connection.readyState !== OPEN) this.#callBack(callback, this.#notOpen());
    else if (link.isHeld) this.#held.push({ mark: link.buffer.markOf(size), callback });
    else this.#callBack(callback, null);
  }

  #callBack(callback: SendCallback, error: Error | null): void {
    const { network } = this.#connection;
    // A promise, because fake clocks take over `process.nextTick`.
    Promise.resolve()
      .then(() => network.isActive && void callback(error))
      .catch((thrown) => network.report(thrown));
  }
}
