import { isBlob, viewOf } from '../../base/bytes.js';
import { toOctets } from '../../base/octets.js';
import type { Line } from '../../explore/report/timeline.js';
import { previewEntry } from '../../network/connection/transcript-preview.js';

/** A larger binary message is no heartbeat, and is not worth comparing. */
const MAX_COMPARED_BYTES = 1024;

/**
 * The same text for lines that say exactly the same, on connections to the same path. Only such lines
 * are folded in the diagram: "pay 10" and "pay 250" are not repeats, though an error's short text treats
 * them so. Gives nothing for a line that must never be folded, such as a fault.
 */
export function exactKeyOf(line: Line): string | undefined {
  if ('folded' in line) return undefined;
  if (!('entry' in line)) return line.kind === 'call' ? line.text : undefined;

  const { entry, channel } = line;
  const start = `${channel?.address.pathname} ${entry.type}`;
  if (!('data' in entry)) return `${start} ${previewEntry(entry)}`;
  if (typeof entry.data === 'string') return `${start} text ${entry.data}`;
  if (isBlob(entry.data)) return undefined;
  const bytes = viewOf(entry.data);
  return bytes.length <= MAX_COMPARED_BYTES ? `${start} bytes ${toOctets(bytes)}` : undefined;
}
