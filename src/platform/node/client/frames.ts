// Writes and reads WebSocket frames: https://www.rfc-editor.org/rfc/rfc6455#section-5
import { toHex } from '../../../base/bytes.js';
import { nodeModule } from '../../../base/node-module.js';
import { preview } from '../../../base/preview.js';
import { isFrameCloseCode, MAX_CONTROL_BYTES } from '../../../network/connection/close-frame.js';

const CONTINUATION = 0;
export const TEXT = 1;
export const BINARY = 2;
export const CLOSE_FRAME = 8;
export const PING = 9;
export const PONG = 10;

const OPCODES = [CONTINUATION, TEXT, BINARY, CLOSE_FRAME, PING, PONG];

// The first byte of a frame.
const FINAL_BIT = 0x80;
const RESERVED_BITS = 0x70;
const OPCODE_BITS = 0x0f;

// The second byte. Its length code is the payload's length, or says that the length follows.
const MASKED_BIT = 0x80;
const LENGTH_CODE_BITS = 0x7f;
const LENGTH_IN_16_BITS = 126;
const LENGTH_IN_64_BITS = 127;

const FIXED_HEADER_BYTES = 2;
const MASK_KEY_BYTES = 4;
const MAX_HEADER_BYTES = 14;
const MAX_MESSAGE_BYTES = 256 * 2 ** 20;

const CLOSE_CODE_BYTES = 2;
/** The close code that stands for a close frame with no payload. */
const NO_STATUS_RECEIVED = 1005;

/** A whole message, or a control frame. */
export interface Frame {
  readonly opcode: number;
  readonly payload: Buffer;
}

export function nodeBuffer(): typeof import('node:buffer') {
  return nodeModule('node:buffer')!;
}

/** The length code of the shortest header that can describe a payload of this many bytes. */
function lengthCodeFor(length: number): number {
  if (length < LENGTH_IN_16_BITS) return length;
  return length < 2 ** 16 ? LENGTH_IN_16_BITS : LENGTH_IN_64_BITS;
}

function headerBytesBeforeMask(lengthCode: number): number {
  if (lengthCode === LENGTH_IN_16_BITS) return FIXED_HEADER_BYTES + 2;
  if (lengthCode === LENGTH_IN_64_BITS) return FIXED_HEADER_BYTES + 8;
  return FIXED_HEADER_BYTES;
}

/** Encodes a final frame. A client's frame must be masked: ours get a key of zeros, which changes nothing. */
export function encodeFrame(opcode: number, payload: Uint8Array, isMasked = false): Buffer {
  const { length } = payload;
  const lengthCode = lengthCodeFor(length);
  const headerBytes = headerBytesBeforeMask(lengthCode) + (isMasked ? MASK_KEY_BYTES : 0);
  const frame = nodeBuffer().Buffer.allocUnsafe(headerBytes + length);
  frame.fill(0, 0, headerBytes);
  frame[0] = FINAL_BIT | opcode;
  frame[1] = (isMasked ? MASKED_BIT : 0) | lengthCode;
  if (lengthCode === LENGTH_IN_16_BITS) frame.writeUInt16BE(length, FIXED_HEADER_BYTES);
  if (lengthCode === LENGTH_IN_64_BITS) frame.writeBigUInt64BE(BigInt(length), FIXED_HEADER_BYTES);
  frame.set(payload, headerBytes);
  return frame;
}

export function closePayload(code: number, reason: string): Buffer {
  const { Buffer } = nodeBuffer();
  if (code === NO_STATUS_RECEIVED) return Buffer.alloc(0);
  const payload = Buffer.alloc(CLOSE_CODE_BYTES + Buffer.byteLength(reason));
  payload.writeUInt16BE(code);
  payload.write(reason, CLOSE_CODE_BYTES);
  return payload;
}

export function readClose(payload: Buffer): [code: number, reason: string] {
  const code = payload.length > 0 ? payload.readUInt16BE() : NO_STATUS_RECEIVED;
  return [code, payload.toString('utf8', CLOSE_CODE_BYTES)];
}

/** A frame that breaks the protocol. The message says how, and `header` shows the frame's first bytes. */
export class BadFrame extends Error {
  header = '';
}

/** Reads frames from bytes that may be cut anywhere. */
export class FrameParser {
  readonly #node = nodeBuffer();
  readonly #expectsMask: boolean;

  // The frame that is being read. Its payload is allocated once its header is whole.
  readonly #header = this.#node.Buffer.alloc(MAX_HEADER_BYTES);
  #headerBytesRead = 0;
  #payload: Buffer | undefined;
  #payloadBytesRead = 0;

  // The earlier frames of a fragmented message.
  #fragments: Frame[] = [];
  #fragmentBytes = 0;

  /** A client's frames must be masked, and a server's must not. */
  constructor(expectsMask = true) {
    this.#expectsMask = expectsMask;
  }

  /** Calls `onFrame` for each frame that the chunk completes. Throws `BadFrame` at the first bad byte. */
  push(chunk: Uint8Array, onFrame: (frame: Frame) => void): void {
    let offset = 0;
    while (offset < chunk.length) {
      if (this.#payload) {
        offset += this.#readPayload(this.#payload, chunk.subarray(offset));
      } else {
        this.#readHeaderByte(chunk[offset]!);
        offset++;
      }
      if (this.#payload?.length === this.#payloadBytesRead) {
        const frame = this.#finishFrame(this.#payload);
        this.#payload = undefined;
        this.#headerBytesRead = 0;
        this.#payloadBytesRead = 0;
        if (frame) onFrame(frame);
      }
    }
  }

  get #opcode(): number {
    return this.#header[0]! & OPCODE_BITS;
  }

  get #isControlFrame(): boolean {
    return this.#opcode >= CLOSE_FRAME;
  }

  get #isFinal(): boolean {
    return (this.#header[0]! & FINAL_BIT) !== 0;
  }

  get #lengthCode(): number {
    return this.#header[1]! & LENGTH_CODE_BITS;
  }

  #readHeaderByte(byte: number): void {
    this.#header[this.#headerBytesRead] = byte;
    this.#headerBytesRead++;
    if (this.#headerBytesRead < FIXED_HEADER_BYTES) return;
    if (this.#headerBytesRead === FIXED_HEADER_BYTES) this.#checkFixedHeader();

    const maskOffset = headerBytesBeforeMask(this.#lengthCode);
    if (this.#headerBytesRead < maskOffset) return;
    const length = this.#payloadLength();
    this.#checkLength(length);

    const headerBytes = maskOffset + (this.#expectsMask ? MASK_KEY_BYTES : 0);
    if (this.#headerBytesRead === headerBytes) this.#payload = this.#node.Buffer.alloc(length);
  }

  #payloadLength(): number {
    const code = this.#lengthCode;
    if (code === LENGTH_IN_16_BITS) return this.#header.readUInt16BE(FIXED_HEADER_BYTES);
    if (code === LENGTH_IN_64_BITS) return Number(this.#header.readBigUInt64BE(FIXED_HEADER_BYTES));
    return code;
  }

  /** Copies and unmasks as many of the bytes as belong to the payload, and returns their number. */
  #readPayload(payload: Buffer, bytes: Uint8Array): number {
    const start = this.#payloadBytesRead;
    const count = Math.min(bytes.length, payload.length - start);
    payload.set(bytes.subarray(0, count), start);
    if (this.#expectsMask) {
      const maskOffset = this.#headerBytesRead - MASK_KEY_BYTES;
      for (let index = start; index < start + count; index++) {
        payload[index]! ^= this.#header[maskOffset + (index % MASK_KEY_BYTES)]!;
      }
    }
    this.#payloadBytesRead += count;
    return count;
  }

  #checkFixedHeader(): void {
    const opcode = this.#opcode;
    if (this.#header[0]! & RESERVED_BITS) {
      throw this.#badFrame('a reserved bit is set, and no extension is served');
    }
    if (!OPCODES.includes(opcode)) throw this.#badFrame(`the opcode ${opcode} is reserved`);

    const isMasked = (this.#header[1]! & MASKED_BIT) !== 0;
    if (isMasked !== this.#expectsMask) {
      throw this.#badFrame(isMasked ? 'it is masked' : 'it is not masked');
    }

    if (this.#isControlFrame) {
      if (!this.#isFinal) throw this.#badFrame('a control frame is fragmented');
      if (this.#lengthCode > MAX_CONTROL_BYTES) throw this.#badFrame('a control frame is too long');
    } else if (opcode === CONTINUATION) {
      if (this.#fragments.length === 0) throw this.#badFrame('it continues no message');
    } else if (this.#fragments.length > 0) {
      throw this.#badFrame('the message before it is unfinished');
    }
  }

  #checkLength(length: number): void {
    if (!this.#isControlFrame && this.#fragmentBytes + length > MAX_MESSAGE_BYTES) {
      throw this.#badFrame('its message is over the limit of 256 MiB');
    }
    if (this.#lengthCode !== lengthCodeFor(length)) {
      throw this.#badFrame('its length is not in the shortest form');
    }
  }

  /** Returns a control frame or a whole message, or undefined if more fragments are to come. */
  #finishFrame(payload: Buffer): Frame | undefined {
    const frame = { opcode: this.#opcode, payload };
    if (frame.opcode === CLOSE_FRAME) this.#checkClosePayload(payload);
    if (this.#isControlFrame) return frame;
    this.#fragments.push(frame);
    this.#fragmentBytes += payload.length;
    return this.#isFinal ? this.#joinFragments() : undefined;
  }

  #joinFragments(): Frame {
    const { opcode } = this.#fragments[0]!;
    const parts = this.#fragments.map((fragment) => fragment.payload);
    const payload = parts.length === 1 ? parts[0]! : this.#node.Buffer.concat(parts);
    this.#fragments = [];
    this.#fragmentBytes = 0;
    if (opcode === TEXT) this.#checkText(payload);
    return { opcode, payload };
  }

  #checkClosePayload(payload: Buffer): void {
    if (payload.length === 0) return;
    if (payload.length < CLOSE_CODE_BYTES || !isFrameCloseCode(payload.readUInt16BE())) {
      throw this.#badFrame('its close code is none that a frame can carry', payload);
    }
    this.#checkText(payload.subarray(CLOSE_CODE_BYTES));
  }

  #checkText(bytes: Buffer): void {
    if (!this.#node.isUtf8(bytes)) throw this.#badFrame('its text is not UTF-8', bytes);
  }

  #badFrame(problem: string, payload?: Buffer): BadFrame {
    const header = toHex(this.#header.subarray(0, this.#headerBytesRead));
    const error = new BadFrame(problem);
    error.header = payload ? `${header}, with the payload ${preview(payload)}` : header;
    return error;
  }
}
