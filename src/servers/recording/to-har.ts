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

/** No list of the secret ones could be complete, so this lists the harmless ones. */
const KEPT_HEADERS = /^(upgrade|connection|origin|sec-websocket-(protocol|extensions|version))$/i;

/**
 * The transcripts as a HAR 1.2 object, closes included. Queries and credential headers are left out;
 * messages are kept as they are. Default: every connection since `install()`.
 */
export function toHar(chosen?: FakeWebSocket | readonly FakeWebSocket[] | Connections): Har {
  const list = chosenConnections('toHar()', chosen);
  const blobs = readBlobsNow(
    list.flatMap(({ transcript }) =>
      transcript.flatMap((it) => ('data' in it && isBlob(it.data) ? it.data : [])),
    ),
  );
  const creator = { name: 'ws-double', version: FORMAT_VERSION };
  return { log: { version: '1.2', creator, entries: list.map((each) => toEntry(each, blobs)) } };
}

function toHeaders(headers: Record<string, string> = {}): HarHeader[] {
  return Object.entries(headers).flatMap(([name, value]) =>
    KEPT_HEADERS.test(name) && value ? { name, value } : [],
  );
}

function toEntry(connection: Connection, blobs: Map<Blob, Bytes>): HarEntry {
  const { request, response, transcript, protocol, closedByApplication } = connection;
  const times = transcript.map((_, index) => connection.history.stampOf(index).time);
  const messages: HarEntry['_webSocketMessages'] = [];
  let close: HarEntry['_webSocketClose'];
  transcript.forEach((entry, index) => {
    const time = times[index]! / 1000;
    if (entry.type === 'sent' || entry.type === 'received') {
      messages.push({
        type: entry.type === 'sent' ? 'send' : 'receive',
        time,
        ...toPayload(entry.data, blobs),
      });
    } else if (entry.type === 'error') {
      messages.push({ type: 'error', time, opcode: -1, data: entry.cause.replace(/\?\S*/g, '') });
    } else if (entry.type === 'close') {
      const { code, reason, wasClean } = entry;
      close = {
        code,
        reason,
        wasClean,
        timestamp: time,
        by: closedByApplication ? 'application' : 'server',
      };
    }
  });

  const common = { httpVersion: 'HTTP/1.1', cookies: [], headersSize: -1, bodySize: 0 };
  const time = Math.max(0, times.at(-1)! - times[0]!);
  // Clients also smuggle tokens in as subprotocols, which the server does not choose.
  const headers = { ...connection.openHandshake.headers };
  for (const name of Object.keys(headers)) {
    if (/^sec-websocket-protocol$/i.test(name)) headers[name] = protocol;
  }
  return {
    _resourceType: 'websocket',
    startedDateTime: new Date(times[0]!).toISOString(),
    time,
    request: {
      ...common,
      method: 'GET',
      url: request.address.origin + request.address.pathname,
      headers: toHeaders(headers),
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
    timings: { send: 0, wait: 0, receive: time },
    _webSocketMessages: messages,
    ...(close && { _webSocketClose: close }),
  };
}

function toPayload(data: MessageData, blobs: Map<Blob, Bytes>): { opcode: number; data: string } {
  if (typeof data === 'string') return { opcode: 1, data };
  return { opcode: 2, data: toBase64(viewOf(isBytes(data) ? data : blobs.get(data)!)) };
}
