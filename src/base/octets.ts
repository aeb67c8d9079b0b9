// "Octets" are bytes held in a string, one character to a byte. They let us convert between text and
// bytes in Jest's jsdom, which has no TextEncoder or TextDecoder.
import { wellFormed } from './text.js';

/** A call takes only so many arguments, so long data is converted in pieces of this size. */
const PIECE_BYTES = 8192;
const PERCENT_ESCAPE = /%(..)/g;

/** The bytes, or the text's UTF-8, as a string with one character for each byte. */
export function toOctets(data: string | Uint8Array): string {
  return typeof data === 'string' ? textToOctets(data) : bytesToOctets(data);
}

function textToOctets(text: string): string {
  return encodeURIComponent(wellFormed(text)).replace(PERCENT_ESCAPE, (_, hex) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
}

function bytesToOctets(bytes: Uint8Array): string {
  let octets = '';
  for (let offset = 0; offset < bytes.length; offset += PIECE_BYTES) {
    const piece = bytes.subarray(offset, offset + PIECE_BYTES);
    octets += Reflect.apply(String.fromCharCode, undefined, piece);
  }
  return octets;
}

export function octetsToBytes(octets: string): Uint8Array {
  const bytes = new Uint8Array(octets.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = octets.charCodeAt(index);
  return bytes;
}
