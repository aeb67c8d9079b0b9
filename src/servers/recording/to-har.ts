// A stored format: users commit these files. spec/traffic/version-1.har is its sample.
// http://www.softwareishard.com/blog/har-12-spec/
import { isBlob, isBytes, viewOf, type Bytes } from '../../base/bytes.js';
import { toBase64 } from '../../base/encodings.js';
import type { Connection } from '../../network/connection/connection.js';
import type {
  CloseDetails,
  FakeWebSocket,
  MessageData,
} from '../../network/connection/public-types.js';
import type { Connections } from '../../installation/connections.js';
import { readBlobsNow } from './blobs.js';
import { chosenConnections } from './chosen.js';

/** A HAR 1.2 file, as an object for `JSON.stringify`. */
export interface Har {
  log: { version: '1.2'; creator: { name: string; version: string }; entries: HarEntry[] };
}

/** One socket. The fields beyond these are those that HAR 1.2 requires. */
export interface HarEntry {
  request: { url: string; headers: HarHeader[]; [field: string]: unknown };
  response: { status: number; headers: HarHeader[]; [field: string]: unknown };
  /** As Chrome writes them: `time` in epoch seconds, and base64 for opcode 2. */
  _webSocketMessages: {
    type: 'send' | 'receive' | 'error';
    time: number;
    opcode: number;
    data: string;
  }[];
  /** Absent if the socket was still open. */
  _webSocketClose?: CloseDetails & { timestamp: number; by: 'application' | 'server' };
  [field: string]: unknown;
}

type HarHeader = { name: string; value: string };

const FORMAT_VERSION = '1';

const TEXT_OPCODE = 1;
const BINARY_OPCODE = 2;
/** Chrome writes an error as a message with this opcode. */
const ERROR_OPCODE = -1;

/** The query of a URL within a text. A query may hold credentials. */
const QUERY = /\?\S*/g;

/** The headers to save. No list of secret headers could be complete, so this lists the harmless ones. */
const KEPT_HEADERS = /^(upgrade|connection|origin|sec-websocket-(protocol|extensions|version))$/i;

/**
 * Returns the traffic of some connections as a HAR 1.2 object. By default it takes all connections.
 * Queries and most headers are left out, but messages are kept as they are, so look for secrets
 * before you commit the file.
 *
 * @example
 * writeFileSync('spec/chat.har', JSON.stringify(toHar(), null, 2));
 */
export function toHar(
  chosen?:
    | FakeWebSocket<unknown, unknown>
    | readonly FakeWebSocket<unknown, unknown>[]
    | Connections<unknown, unknown>,
): Har {
  const list = chosenConnections('toHar()', chosen);
  const blobs = readBlobsNow(list.flatMap(blobsOf));
  const creator = { name: 'ws-double', version: FORMAT_VERSION };
  return { log: { version: '1.2', creator, entries: list.map((each) => toEntry(each, blobs)) } };
}

function blobsOf({ transcript }: Connection): Blob[] {
  return transcript.flatMap((entry) => ('data' in entry && isBlob(entry.data) ? entry.data : []));
}

function toHeaders(headers: Record<string, string> = {}): HarHeader[] {
  return Object.entries(headers)
    .filter(([name, value]) => KEPT_HEADERS.test(name) && value)
    .map(([name, value]) => ({ name, value }));
}

/** Keeps only the subprotocol that the server chose, because clients put tokens among the others. */
function toRequestHeaders(connection: Connection): HarHeader[] {
  const headers = { ...connection.openHandshake.headers };
  for (const name of Object.keys(headers)) {
    if (name.toLowerCase() === 'sec-websocket-protocol') headers[name] = connection.protocol;
  }
  return toHeaders(headers);
}

/** `timesMs` has the time of each entry of the transcript. */
function toMessages(
  { transcript }: Connection,
  timesMs: number[],
  blobs: Map<Blob, Bytes>,
): HarEntry['_webSocketMessages'] {
  const messages: HarEntry['_webSocketMessages'] = [];
  transcript.forEach((entry, index) => {
    const time = timesMs[index]! / 1000;
    if (entry.type === 'sent' || entry.type === 'received') {
      const type = entry.type === 'sent' ? 'send' : 'receive';
      messages.push({ type, time, ...toPayload(entry.data, blobs) });
    } else if (entry.type === 'error') {
      const data = entry.cause.replace(QUERY, '');
      messages.push({ type: 'error', time, opcode: ERROR_OPCODE, data });
    }
  });
  return messages;
}

function toClose(connection: Connection, timesMs: number[]): HarEntry['_webSocketClose'] {
  const index = connection.transcript.findLastIndex(({ type }) => type === 'close');
  const entry = connection.transcript[index];
  if (entry?.type !== 'close') return undefined;
  const { code, reason, wasClean } = entry;
  const by = connection.closedByApplication ? 'application' : 'server';
  return { code, reason, wasClean, timestamp: timesMs[index]! / 1000, by };
}

function toEntry(connection: Connection, blobs: Map<Blob, Bytes>): HarEntry {
  const { request, response, transcript } = connection;
  const timesMs = transcript.map((_, index) => connection.history.stampOf(index).time);
  const durationMs = Math.max(0, timesMs.at(-1)! - timesMs[0]!);
  const close = toClose(connection, timesMs);
  const common = { httpVersion: 'HTTP/1.1', cookies: [], headersSize: -1, bodySize: 0 };
  return {
    _resourceType: 'websocket',
    startedDateTime: new Date(timesMs[0]!).toISOString(),
    time: durationMs,
    request: {
      ...common,
      method: 'GET',
      url: request.address.origin + request.address.pathname,
      headers: toRequestHeaders(connection),
      queryString: [],
    },
    response: {
      ...common,
      status: response?.status ?? 0,
      statusText: response?.statusText ?? '',
      headers: toHeaders(response?.headers),
      content: { size: 0, mimeType: 'x-unknown' },
      redirectURL: '',
    },
    cache: {},
    timings: { send: 0, wait: 0, receive: durationMs },
    _webSocketMessages: toMessages(connection, timesMs, blobs),
    ...(close && { _webSocketClose: close }),
  };
}

function toPayload(data: MessageData, blobs: Map<Blob, Bytes>): { opcode: number; data: string } {
  if (typeof data === 'string') return { opcode: TEXT_OPCODE, data };
  return { opcode: BINARY_OPCODE, data: toBase64(viewOf(isBytes(data) ? data : blobs.get(data)!)) };
}
