import { cut, preview, previewTail } from '../base/preview.js';
import type { TranscriptEntry } from './public-types.js';

export function previewEntry(entry: TranscriptEntry): string {
  return `${entry.type.padEnd(8)} ${detailsOf(entry)}`.trimEnd();
}

function detailsOf(entry: TranscriptEntry): string {
  switch (entry.type) {
    case 'connect':
      return cut(entry.protocols.join(', '));
    case 'response':
      return String(entry.status);
    case 'open':
      return cut(entry.protocol);
    case 'closing':
      return `${entry.code} ${preview(entry.reason)}, by the ${entry.by}`;
    case 'error':
      return cut(entry.cause);
    case 'close':
      return `${entry.code} ${preview(entry.reason)}, ${entry.wasClean ? 'clean' : 'unclean'}`;
    default:
      return preview(entry.data);
  }
}

/** The last entries, one to an indented line. */
export function previewTranscript(transcript: readonly TranscriptEntry[], count?: number): string {
  return previewTail(transcript, previewEntry, count);
}
