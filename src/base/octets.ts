// Bytes as text, one character to a byte: Jest's jsdom has no TextEncoder or TextDecoder.
import { wellFormed } from './text.js';

/** The bytes, or the text's UTF-8, as a string with one character for each byte. */
export function toOctets(data: string | Uint8Array): string {
  if (typeof data !== 'string') {
    return Array.from(data, (byte) => String.fromCharCode(byte)).join('');
  }
  return encodeURIComponent(wellFormed(data)).replace(/%(..)/g, (_, hex) =>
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
