// Puts a transcript into words, for errors, reports and the panel.
import { isBytes, sizeOf } from '../../base/bytes.js';
import { maskProtocols } from '../../base/mask.js';
import { preview, previewTail, previewValue, truncate } from '../../base/preview.js';
import type { Channel } from '../channel.js';
import { describeExchange, nameOfExchange } from '../http/describe-exchange.js';
import type { ExchangeLine } from '../http/entries.js';
import { isExchange } from '../http/http-exchange.js';
import { isConnection, type Connection } from './connection.js';
import { decodeMessage } from './decoding.js';
import type { MessageData, TranscriptEntry } from './public-types.js';
import { STATE_NAMES } from './ready-state.js';

/** An entry as it is shown: a message has its decoded value in words, if it has one. */
export type ShownEntry = (TranscriptEntry & { readonly decoded?: string }) | ExchangeLine;

const MAX_ENTRIES_SHOWN = 10;

/** What a codec or the option `decode` makes of a message, in words. JSON text needs no such help. */
function previewDecoded(connection: Connection, data: MessageData): string | undefined {
  const { codec } = connection;
  const decoded = codec?.isJson ? undefined : decodeMessage(connection, data);
  if (!decoded) return undefined;
  if ('value' in decoded) return withSize(previewValue(decoded.value), data);
  // Plain text beside a codec's messages, such as 'ping', is no mistake.
  if (!isBytes(data)) return undefined;
  const decoder = codec ? "the codec's decode" : 'the option decode';
  const why = previewValue((decoded.error as Error | null)?.message ?? decoded.error, 80);
  return `${preview(data)}, as ${decoder} threw ${why}`;
}

/** The same for a message of the server's, which shows the value that the test has emitted. */
function previewEmittedValue(connection: Connection, data: MessageData): string | undefined {
  const encoded = connection.codec?.previewEncoded(data);
  return encoded === undefined ? previewDecoded(connection, data) : withSize(encoded, data);
}

function withSize(text: string, data: MessageData): string {
  return typeof data === 'string' ? text : `${text} (${sizeOf(data)} bytes)`;
}

const previewRaw = (data: MessageData): string =>
  typeof data === 'string' ? previewValue(data) : preview(data);

/** A message of the application's, in words. */
export function previewMessage(connection: Connection, data: MessageData): string {
  return previewDecoded(connection, data) ?? previewRaw(data);
}

/** A message of the server's, in words. */
export function previewEmitted(connection: Connection, data: MessageData): string {
  return previewEmittedValue(connection, data) ?? previewRaw(data);
}

/** A channel's entries, with the last `count` decoded. The entries do not keep the channel in memory. */
export function entriesOf(channel: Channel, count = MAX_ENTRIES_SHOWN): readonly ShownEntry[] {
  if (isExchange(channel)) return describeExchange(channel);
  const connection = channel as Connection;
  const { transcript, network, codec } = connection;
  if (!codec && !network.options.decode) return transcript;
  return transcript.map((entry, at) =>
    at < transcript.length - count ? entry : toShown(connection, entry),
  );
}

export function toShown(connection: Connection, entry: TranscriptEntry): ShownEntry {
  if (!('data' in entry)) return entry;
  const isFromApplication = entry.type === 'sent' || entry.type === 'unsent';
  const previewValueOf = isFromApplication ? previewDecoded : previewEmittedValue;
  return { ...entry, decoded: previewValueOf(connection, entry.data) };
}

/** A channel's URL, with the method if the channel is an HTTP request. */
export function nameOf(channel: Channel): string {
  return isExchange(channel) ? nameOfExchange(channel) : truncate(channel.address.href);
}

/** A channel's name, with the state if the channel is a connection. */
export function titleOf(channel: Channel): string {
  const state = isConnection(channel) ? ` (${STATE_NAMES[channel.readyState]})` : '';
  return nameOf(channel) + state;
}

export function previewEntry(entry: ShownEntry): string {
  return `${entry.type.padEnd(8)} ${detailsOf(entry)}`.trimEnd();
}

function detailsOf(entry: ShownEntry): string {
  if ('text' in entry) return entry.text;
  switch (entry.type) {
    case 'connect':
      return truncate(maskProtocols(entry.protocols).join(', '));
    case 'response':
      return String(entry.status);
    case 'open':
      return truncate(maskProtocols([entry.protocol])[0]!);
    case 'closing':
      return `${entry.code} ${preview(entry.reason)}, by the ${entry.by}`;
    case 'error':
      return truncate(entry.cause);
    case 'close':
      return `${entry.code} ${preview(entry.reason)}, ${entry.wasClean ? 'clean' : 'unclean'}`;
    default:
      return entry.decoded ?? previewRaw(entry.data);
  }
}

/** The last entries, one to an indented line. */
export function previewTranscript(
  entries: readonly ShownEntry[],
  count = MAX_ENTRIES_SHOWN,
): string {
  return previewTail(entries, previewEntry, count);
}
