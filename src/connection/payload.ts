import type { MessageData } from './fake-web-socket.js';
import type { Realm } from './realm.js';
import { utf8Length } from './text.js';

export type Bytes = ArrayBuffer | ArrayBufferView;

/** The built-in tag of a value. Unlike `instanceof`, it holds across realms. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isBytes(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || (typeof value === 'object' && tagOf(value) === 'ArrayBuffer');
}

export function isBlob(value: unknown): value is Blob {
  return typeof value === 'object' && /^(Blob|File)$/.test(tagOf(value));
}

/** A window on just these bytes, with no copy. A detached buffer has none. */
export function viewOf(bytes: Bytes): Uint8Array<ArrayBuffer> {
  const isView = ArrayBuffer.isView(bytes);
  const buffer = (isView ? bytes.buffer : bytes) as ArrayBuffer;
  if (buffer.byteLength === 0) return new Uint8Array(0);
  return new Uint8Array(buffer, isView ? bytes.byteOffset : 0, bytes.byteLength);
}

/** The size on the wire. */
export function sizeOf(data: MessageData): number {
  if (typeof data === 'string') return utf8Length(data);
  return isBytes(data) ? viewOf(data).length : data.size;
}

export function sameBytes(left: Bytes, right: Bytes): boolean {
  const [a, b] = [viewOf(left), viewOf(right)];
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

export function copyToArrayBuffer(bytes: Bytes, realm: Pick<Realm, 'ArrayBuffer'>): ArrayBuffer {
  const view = viewOf(bytes);
  const copy = new realm.ArrayBuffer(view.length);
  new Uint8Array(copy).set(view);
  return copy;
}

/** A copy in the same kind of container, from the same realm. */
export function copyBytes(bytes: Bytes): Bytes {
  const Container = bytes.constructor as new (source: ArrayBufferLike | number) => Bytes;
  if (!ArrayBuffer.isView(bytes)) return bytes.byteLength ? bytes.slice(0) : new Container(0);
  if (tagOf(bytes) === 'DataView') return new Container(copyToArrayBuffer(bytes, globalThis));
  // Not `bytes.slice()`, with which a Node Buffer shares its memory.
  return Uint8Array.prototype.slice.call(bytes.byteLength ? bytes : new Container(0));
}

/** The same content as an untyped Blob of the realm, or nothing if the realm cannot see into it. */
export function adoptBlob(blob: Blob, realm: Realm): Blob | undefined {
  try {
    // `slice` checks the brand; the constructor alone would turn a foreign Blob into text.
    const whole = realm.Blob.prototype.slice.call(blob);
    return whole.size === blob.size ? new realm.Blob([whole]) : undefined;
  } catch {
    return undefined;
  }
}

export function readBlob(blob: Blob, realm: Realm): Promise<ArrayBuffer> {
  if (typeof blob.arrayBuffer === 'function') return blob.arrayBuffer();
  return new Promise((resolve, reject) => {
    const reader = new realm.global.FileReader();
    reader.onload = (): void => resolve(reader.result as ArrayBuffer);
    reader.onerror = (): void => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
}
