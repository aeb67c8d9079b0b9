import { octetsToBytes, toOctets } from './octets.js';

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

export function toBase64(bytes: Uint8Array): string {
  return btoa(toOctets(bytes));
}

/** Nothing, if it is not base64. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    return octetsToBytes(atob(text));
  } catch {
    return undefined;
  }
}
