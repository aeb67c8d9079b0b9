// Bytes as text, one character to a byte: Jest's jsdom has no TextEncoder or TextDecoder.
import { wellFormed } from './text.js';

/** The bytes, or the text's UTF-8, as a string with one character for each byte. */
export function toOctets(data: string | Uint8Array): string {
  if (typeof data !== 'string') {
    let octets = '';
    // In pieces, as a call takes only so many arguments.
    for (let at = 0; at < data.length; at += 8192) {
      octets += Reflect.apply(String.fromCharCode, undefined, data.subarray(at, at + 8192));
    }
    return octets;
  }
  return encodeURIComponent(wellFormed(data)).replace(/%(..)/g, (_, hex) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
}

export function octetsToBytes(octets: string): Uint8Array {
  const bytes = new Uint8Array(octets.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = octets.charCodeAt(at);
  return bytes;
}
