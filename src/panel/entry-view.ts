// How one entry of a transcript is shown, in the panel and in the diagram alike.
import { maskBody } from '../base/mask.js';
import { previewEntry, type ShownEntry } from '../network/connection/transcript-preview.js';
import type { ExchangeLine } from '../network/http/entries.js';
import { viewOfMessage, type MessageView } from './message-view.js';

/** `up` is from the application to the server. */
export type Direction = 'up' | 'down' | 'none';

/** An entry's text, with the direction and the tone that give it an arrow and a colour. */
export interface EntryView extends MessageView {
  readonly direction: Direction;
  readonly tone: 'message' | 'state' | 'fault';
}

type MessageEntry = Extract<ShownEntry, { data: unknown }>;
type StateEntry = Exclude<ShownEntry, MessageEntry | ExchangeLine>;

/** What a screen reader says in place of an arrow. */
export const DIRECTION_IN_WORDS = { up: 'To the server: ', down: 'To the application: ', none: '' };

const HTTP_DIRECTIONS = { request: 'up', answer: 'down', failed: 'none' } as const;

export function viewOfEntry(entry: ShownEntry): EntryView {
  if ('text' in entry) return viewOfHttpEntry(entry);
  if ('data' in entry) return viewOfMessageEntry(entry);
  return viewOfStateEntry(entry);
}

/** As in `1.500 s`. */
export function inSeconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(3)} s`;
}

function viewOfHttpEntry({ type, status = 0, text }: ExchangeLine): EntryView {
  const isFault = type === 'failed' || status >= 400;
  return { direction: HTTP_DIRECTIONS[type], tone: isFault ? 'fault' : 'message', text };
}

function viewOfMessageEntry({ type, data, decoded }: MessageEntry): EntryView {
  const direction = type === 'sent' || type === 'unsent' ? 'up' : 'down';
  const view = viewOfMessage(data, decoded);
  const cameTooLate = type === 'unsent' || type === 'undelivered';
  if (cameTooLate) return { ...view, direction, tone: 'fault', text: `${type}: ${view.text}` };
  return { ...view, direction, tone: 'message' };
}

function viewOfStateEntry(entry: StateEntry): EntryView {
  const isFault =
    entry.type === 'error' ||
    (entry.type === 'response' && entry.status !== 101) ||
    (entry.type === 'close' && !entry.wasClean);
  const masked = 'reason' in entry ? { ...entry, reason: maskBody(entry.reason) } : entry;
  // A report pads the entry's type to a column, and shows an empty close reason. A row needs neither.
  const text = previewEntry(masked)
    .replace(/^(\w+) +/, '$1 ')
    .replace(" '',", ',');
  return { direction: directionOf(entry), tone: isFault ? 'fault' : 'state', text };
}

function directionOf(entry: StateEntry): Direction {
  switch (entry.type) {
    case 'connect':
      return 'up';
    case 'response':
      return 'down';
    case 'closing':
      return entry.by === 'application' ? 'up' : 'down';
    default:
      return 'none';
  }
}
