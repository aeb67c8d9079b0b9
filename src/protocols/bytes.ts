// Jest's jsdom has no TextEncoder, TextDecoder or Blob#arrayBuffer, so nothing here depends on them.

/** A window on the same memory, or nothing if the value holds no bytes. */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) {
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  const isBuffer = Object.prototype.toString.call(value) === '[object ArrayBuffer]';
  return isBuffer ? new Uint8Array(value as ArrayBuffer) : undefined;
}

export function blobToBytes(blob: Blob): Promise<Uint8Array> {
  const read = new Promise<unknown>((resolve, reject) => {
    if (blob.arrayBuffer) return resolve(blob.arrayBuffer());
    const reader = new FileReader();
    reader.onloadend = (): void => (reader.error ? reject(reader.error) : resolve(reader.result));
    reader.readAsArrayBuffer(blob);
  });
  return read.then((buffer) => asBytes(buffer)!);
}

/** The bytes, or the text's UTF-8, as a string with one character for each byte. */
export function toOctets(data: string | Uint8Array): string {
  if (typeof data !== 'string') {
    return Array.from(data, (byte) => String.fromCharCode(byte)).join('');
  }
  return encodeURIComponent(data.replace(/\p{Surrogate}/gu, '\ufffd')).replace(/%(..)/g, (_, hex) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
}

export function octetsToBytes(octets: string): Uint8Array {
  return Uint8Array.from(octets, (octet) => octet.charCodeAt(0));
}

/** Nothing, if they are not UTF-8. */
export function octetsToText(octets: string): string | undefined {
  try {
    return decodeURIComponent(
      octets.replace(/[%\x80-\xff]/g, (c) => `%${c.charCodeAt(0).toString(16)}`),
    );
  } catch {
    return undefined;
  }
}
