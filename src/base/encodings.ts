import { octetsToBytes, toOctets } from './octets.js';

/** The octets that `decodeURIComponent` needs as escapes: the percent sign, and all beyond ASCII. */
const NEEDS_ESCAPE = /[%\x80-\xff]/g;

/** Decodes octets (see octets.ts) as UTF-8. Returns undefined if they are not valid UTF-8. */
export function octetsToText(octets: string): string | undefined {
  try {
    const escaped = octets.replace(NEEDS_ESCAPE, (octet) => `%${octet.charCodeAt(0).toString(16)}`);
    return decodeURIComponent(escaped);
  } catch {
    return undefined;
  }
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(toOctets(bytes));
}

/** Returns undefined if the text is not base64. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    return octetsToBytes(atob(text));
  } catch {
    return undefined;
  }
}
