// https://www.rfc-editor.org/rfc/rfc6455#section-5
import { nodeModule } from '../../../base/node-module.js';
import { preview } from '../../../base/preview.js';
import { isFrameCloseCode, MAX_CONTROL_BYTES } from '../../../network/connection/close-frame.js';

const CONTINUATION = 0;
export const TEXT = 1;
export const BINARY = 2;
export const CLOSE_FRAME = 8;
export const PING = 9;
export const PONG = 10;

const MAX_MESSAGE_BYTES = 256 * 2 ** 20;
const MAX_HEADER_BYTES = 14;
const OPCODES = [CONTINUATION, TEXT, BINARY, CLOSE_FRAME, PING, PONG];

/** A whole message, or a control frame. */
export interface Frame {
  readonly opcode: number;
  readonly payload: Buffer;
}

export function nodeBuffer(): typeof import('node:buffer') {
  return nodeModule('node:buffer')!;
}

/** A final frame. A client's is masked, here with the key that changes nothing. */
export function encodeFrame(opcode: number, payload: Uint8Array, isMasked = false): Buffer {
  const { length } = payload;
  const extra = length < 126 ? 0 : length < 65_536 ? 2 : 8;
  const start = 2 + extra + (isMasked ? 4 : 0);
  const frame = nodeBuffer()
    .Buffer.allocUnsafe(start + length)
    .fill(0, 0, start);
  frame[0] = 0x80 | opcode;
  frame[1] = (isMasked ? 0x80 : 0) | (extra === 0 ? length : extra === 2 ? 126 : 127);
  if (extra === 2) frame.writeUInt16BE(length, 2);
  if (extra === 8) frame.writeBigUInt64BE(BigInt(length), 2);
  frame.set(payload, start);
  return frame;
}

/** The code 1005 stands for none. */
export function closePayload(code: number, reason: string): Buffer {
  const payload = nodeBuffer().Buffer.from(code === 1005 ? '' : `..${reason}`);
  if (code !== 1005) payload.writeUInt16BE(code);
  return payload;
}

export function readClose(payload: Buffer): [code: number, reason: string] {
  return [payload.length > 0 ? payload.readUInt16BE() : 1005, payload.toString('utf8', 2)];
}

/** Its message is the fault, and its `header` how the frame began. */
export class BadFrame extends Error {
  header = '';
}

/** Reads frames from bytes that may be cut anywhere. */
export class FrameParser {
  readonly #node = nodeBuffer();
  readonly #header = this.#node.Buffer.allocUnsafe(MAX_HEADER_BYTES);
  #headerLength = 0;
  #payload: Buffer | undefined;
  #filled = 0;
  #fragments: Frame[] = [];
  #messageLength = 0;
  readonly #isMasked: boolean;

  /** A client's frames must be masked, and a server's must not. */
  constructor(isMasked = true) {
    this.#isMasked = isMasked;
  }

  /** Throws `BadFrame` as soon as a frame is known to be bad. */
  push(chunk: Uint8Array, take: (frame: Frame) => void): void {
    let at = 0;
    while (at < chunk.length) {
      while (!this.#payload && at < chunk.length) this.#readHeader(chunk[at++]!);
      const payload = this.#payload;
      if (!payload) return;
      const [header, mask] = [this.#header, this.#headerLength - 4];
      const bits = this.#isMasked ? 0xff : 0;
      let filled = this.#filled;
      for (; filled < payload.length && at < chunk.length; filled++) {
        payload[filled] = chunk[at++]! ^ (header[mask + (filled & 3)]! & bits);
      }
      this.#filled = filled;
      if (filled < payload.length) return;
      const frame = this.#finish(payload);
      this.#payload = undefined;
      this.#headerLength = this.#filled = 0;
      if (frame) take(frame);
    }
  }

  #readHeader(byte: number): void {
    const header = this.#header;
    header[this.#headerLength++] = byte;
    if (this.#headerLength < 2) return;
    const short = header[1]! & 0x7f;
    if (this.#headerLength === 2) this.#checkStart(header[0]!, byte);
    const lengthEnd = short < 126 ? 2 : short === 126 ? 4 : 10;
    if (this.#headerLength < lengthEnd) return;

    let length = short === 126 ? header.readUInt16BE(2) : short;
    if (short === 127) length = Number(header.readBigUInt64BE(2));
    const isData = (header[0]! & 0x0f) < CLOSE_FRAME;
    if (isData && this.#messageLength + length > MAX_MESSAGE_BYTES) {
      throw this.#bad('its message is over the limit of 256 MiB');
    }
    if (short >= 126 && length < (short === 126 ? 126 : 65_536)) {
      throw this.#bad('its length is not in the shortest form');
    }
    if (this.#headerLength === lengthEnd + (this.#isMasked ? 4 : 0)) {
      // Text is only read, so it can come from the pool.
      const isText = (header[0]! & 0x0f) === TEXT;
      this.#payload = this.#node.Buffer[isText ? 'allocUnsafe' : 'alloc'](length);
    }
  }

  #checkStart(first: number, second: number): void {
    const opcode = first & 0x0f;
    if (first & 0x70) throw this.#bad('a reserved bit is set, and no extension is served');
    if (!OPCODES.includes(opcode)) throw this.#bad(`the opcode ${opcode} is reserved`);
    if (!(second & 0x80) === this.#isMasked) {
      throw this.#bad(this.#isMasked ? 'it is not masked' : 'it is masked');
    }
    if (opcode >= CLOSE_FRAME) {
      if (!(first & 0x80)) throw this.#bad('a control frame is fragmented');
      if ((second & 0x7f) > MAX_CONTROL_BYTES) throw this.#bad('a control frame is too long');
    } else if ((opcode === CONTINUATION) !== this.#fragments.length > 0) {
      throw this.#bad(opcode ? 'the message before it is unfinished' : 'it continues no message');
    }
  }

  #finish(payload: Buffer): Frame | undefined {
    const opcode = this.#header[0]! & 0x0f;
    if (opcode === CLOSE_FRAME && payload.length > 0) {
      if (payload.length === 1 || !isFrameCloseCode(payload.readUInt16BE())) {
        throw this.#bad('its close code is none that a frame can carry', payload);
      }
      this.#checkText(payload.subarray(2));
    }
    if (opcode >= CLOSE_FRAME) return { opcode, payload };

    const parts = this.#fragments;
    parts.push({ opcode, payload });
    this.#messageLength += payload.length;
    if (!(this.#header[0]! & 0x80)) return undefined;
    const whole =
      parts.length > 1 ? this.#node.Buffer.concat(parts.map((it) => it.payload)) : payload;
    this.#fragments = [];
    this.#messageLength = 0;
    if (parts[0]!.opcode === TEXT) this.#checkText(whole);
    return { opcode: parts[0]!.opcode, payload: whole };
  }

  #checkText(bytes: Buffer): void {
    if (!this.#node.isUtf8(bytes)) throw this.#bad('its text is not UTF-8', bytes);
  }

  #bad(problem: string, payload?: Buffer): BadFrame {
    const header = this.#header
      .toString('hex', 0, this.#headerLength)
      .replace(/\B(?=(..)+$)/g, ' ');
    const shown = payload ? `${header}, with the payload ${preview(payload)}` : header;
    return Object.assign(new BadFrame(problem), { header: shown });
  }
}
