import type { Global } from './global.js';
import { utf8Length } from './text.js';

export type Bytes = ArrayBuffer | ArrayBufferView;

/** The built-in tag of a value. Unlike `instanceof`, it holds across realms. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isBytes(value: unknown): value is Bytes {
  if (typeof value !== 'object' || value === null) return false;
  return ArrayBuffer.isView(value) || ('byteLength' in value && tagOf(value) === 'ArrayBuffer');
}

/** Recognises a Blob by its members, since happy-dom's Blob has no tag. */
export function isBlob(value: unknown): value is Blob {
  const blob = value as Partial<Blob> | null | undefined;
  return typeof blob?.size === 'number' && typeof blob.slice === 'function' && 'type' in blob;
}

/** A view of exactly these bytes, made without copying. A detached buffer gives an empty view. */
export function viewOf(bytes: Bytes): Uint8Array<ArrayBuffer> {
  const isView = ArrayBuffer.isView(bytes);
  const buffer = (isView ? bytes.buffer : bytes) as ArrayBuffer;
  if (buffer.byteLength === 0) return new Uint8Array(0);
  return new Uint8Array(buffer, isView ? bytes.byteOffset : 0, bytes.byteLength);
}

/** How many bytes the data takes on the wire. */
export function sizeOf(data: string | Bytes | Blob): number {
  if (typeof data === 'string') return utf8Length(data);
  return isBytes(data) ? viewOf(data).length : data.size;
}

export function sameBytes(left: Bytes, right: Bytes): boolean {
  const leftView = viewOf(left);
  const rightView = viewOf(right);
  if (leftView.length !== rightView.length) return false;
  return leftView.every((byte, index) => byte === rightView[index]);
}

export function copyToArrayBuffer(bytes: Bytes, realm: Pick<Global, 'ArrayBuffer'>): ArrayBuffer {
  const view = viewOf(bytes);
  const copy = new realm.ArrayBuffer(view.length);
  new Uint8Array(copy).set(view);
  return copy;
}

/**
 * Copies bytes into the same kind of container. The copy is made with a built-in class and is then
 * given the original's prototype, so that no constructor of a subclass, such as Buffer, runs.
 */
export function copyBytes(bytes: Bytes): Bytes {
  const buffer = copyToArrayBuffer(bytes, globalThis);
  const View = ArrayBuffer.isView(bytes) ? globalThis[tagOf(bytes) as 'DataView'] : undefined;
  const copy = View ? new View(buffer) : buffer;
  return Object.setPrototypeOf(copy, Object.getPrototypeOf(bytes));
}

/** Reads a Blob, with a FileReader if it has no `arrayBuffer()`, as in older versions of jsdom. */
export function readBlob(blob: Blob, global: Global): Promise<ArrayBuffer> {
  if (typeof blob.arrayBuffer === 'function') return blob.arrayBuffer();
  return new Promise((resolve, reject) => {
    const reader = new global.FileReader();
    reader.onload = (): void => resolve(reader.result as ArrayBuffer);
    reader.onerror = (): void => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
}

/** Shows bytes in hexadecimal, such as `01 ff`. */
export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
}
