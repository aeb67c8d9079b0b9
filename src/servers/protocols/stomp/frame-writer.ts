import { usageErrorIn } from '../../../base/errors.js';
import { octetsToBytes, toOctets } from '../../../base/octets.js';
import { preview } from '../../../base/preview.js';
import { ESCAPES, type FrameHeaders, type Version } from './frame.js';

/** A frame of the server's as one message, which is text if the body is. */
export function writeFrame(
  version: Version,
  command: string,
  headers: FrameHeaders,
  body: string | Uint8Array = '',
): string | Uint8Array {
  const octets = toOctets(body);
  const allHeaders = octets ? { ...headers, 'content-length': `${octets.length}` } : headers;
  const lines = Object.entries(allHeaders).map(([name, value]) =>
    writeHeader(version, command, name, String(value)),
  );
  const head = `${command}\n${lines.join('')}\n`;
  if (typeof body === 'string') return `${head}${body}\0`;
  return octetsToBytes(`${toOctets(head)}${octets}\0`);
}

function writeHeader(version: Version, command: string, name: string, value: string): string {
  // Version 1.0 has no escapes, nor has CONNECTED in any version.
  if (version === '1.0' || command === 'CONNECTED') {
    return `${verbatim(command, name, /[\r\n:]/)}:${verbatim(command, value, /[\r\n]/)}\n`;
  }
  const special = version === '1.1' ? /[\\\n:]/g : /[\\\n\r:]/g;
  const escape = (text: string): string => text.replace(special, (found) => ESCAPES[found]!);
  return `${escape(name)}:${escape(value)}\n`;
}

/** Text for a header that cannot be escaped. An ERROR must get through, so it loses its line breaks. */
function verbatim(command: string, text: string, forbidden: RegExp): string {
  if (command === 'ERROR') return text.replace(/[\r\n]+/g, ' ');
  if (!forbidden.test(text)) return text;
  const problem = `this frame cannot escape ${preview(text)} in a header. Remove its line break or colon.`;
  throw usageErrorIn(`A STOMP ${command}`, problem, TypeError);
}
