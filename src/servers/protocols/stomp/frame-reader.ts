import { octetsToText } from '../../../base/encodings.js';
import { octetsToBytes, toOctets } from '../../../base/octets.js';
import { Malformed } from '../shared/malformed.js';
import { ESCAPES, isConnect, type ClientFrame, type FrameHeaders, type Version } from './frame.js';

/** Each command of a client's, with the headers that it needs. */
const REQUIRED_HEADERS: Record<string, string[]> = {
  CONNECT: [],
  STOMP: [],
  DISCONNECT: [],
  SEND: ['destination'],
  SUBSCRIBE: ['destination', 'id'],
  UNSUBSCRIBE: ['id'],
  ACK: ['id'],
  NACK: ['id'],
  BEGIN: ['transaction'],
  COMMIT: ['transaction'],
  ABORT: ['transaction'],
};

const VERSIONS_NEWEST_FIRST: Version[] = ['1.2', '1.1', '1.0'];

/** Where the older versions need other headers. */
const OLDER_REQUIRED_HEADERS: Record<string, Record<string, string[]>> = {
  '1.0': { SUBSCRIBE: ['destination'], UNSUBSCRIBE: [], ACK: ['message-id'], NACK: ['message-id'] },
  '1.1': { ACK: ['message-id'], NACK: ['message-id'] },
};

const UNESCAPES = Object.fromEntries(
  Object.entries(ESCAPES).map(([raw, escaped]) => [escaped, raw]),
);
const TEXTUAL_CONTENT_TYPE = /^text\/|[/+](json|xml)\b|charset=/i;

/** Frames do not follow message boundaries: a message may hold several, or part of one. */
export class FrameReader {
  /** What has come of the next frame, one character to a byte. */
  unfinished = '';
  /** The newest version that the client's CONNECT accepts. */
  version: Version | undefined;
  #isBinary = false;

  read(message: string | Uint8Array): ClientFrame[] {
    this.#isBinary = typeof message !== 'string';
    this.unfinished += toOctets(message);
    const frames: ClientFrame[] = [];
    try {
      for (let frame = this.#takeFrame(); frame; frame = this.#takeFrame()) frames.push(frame);
    } catch (error) {
      this.unfinished = '';
      throw error;
    }
    return frames;
  }

  /** Removes the first frame from `unfinished`, if all of it has come. */
  #takeFrame(): ClientFrame | undefined {
    // Line ends between frames are heartbeats.
    this.unfinished = this.unfinished.replace(/^[\r\n]+/, '');
    const octets = this.unfinished;
    const command = readCommand(octets);

    const blankLine = /\r?\n\r?\n|\0/.exec(octets);
    if (!blankLine) return undefined;
    if (blankLine[0] === '\0') throw new Malformed('no blank line ends its headers');
    const headers = parseHeaders(this.version ?? '1.2', command, octets.slice(0, blankLine.index));
    const start = blankLine.index + blankLine[0].length;
    const end = findBodyEnd(octets, start, headers['content-length']);
    if (end === undefined) return undefined;

    if (isConnect(command)) {
      const accepted = (headers['accept-version'] ?? '1.0').split(/\s*,\s*/);
      this.version ??= VERSIONS_NEWEST_FIRST.find((version) => accepted.includes(version));
    }
    this.unfinished = octets.slice(end + 1);
    const body = octets.slice(start, end);
    const isText = !this.#isBinary || TEXTUAL_CONTENT_TYPE.test(headers['content-type'] ?? '');
    return {
      command,
      headers,
      body: (isText ? octetsToText(body) : undefined) ?? octetsToBytes(body),
    };
  }
}

/** The first line, or as much of it as has come. Text that can become no command is refused at once. */
function readCommand(octets: string): string {
  const [, command = '', lineEnd] = /^([^\r\n]*)([\r\n])?/.exec(octets)!;
  const isPossible = Object.keys(REQUIRED_HEADERS).some((known) =>
    lineEnd ? known === command : known.startsWith(command),
  );
  if (!isPossible) throw new Malformed('it begins with no command of a client');
  return command;
}

/** The index of the NUL that ends a body, or nothing if that has not come yet. */
function findBodyEnd(
  octets: string,
  start: number,
  length: string | undefined,
): number | undefined {
  if (length !== undefined && !/^\d+$/.test(length)) {
    throw new Malformed('its content-length is no number');
  }
  const end = length === undefined ? octets.indexOf('\0', start) : start + Number(length);
  if (end < 0 || end >= octets.length) return undefined;
  if (octets[end] !== '\0') throw new Malformed('its body does not end where content-length says');
  return end;
}

function parseHeaders(version: Version, command: string, octets: string): FrameHeaders {
  const lines = octetsToText(octets)?.split(/\r?\n/).slice(1);
  if (!lines) throw new Malformed('its headers are not UTF-8');
  const decode = isConnect(command) || version === '1.0' ? String : unescapeHeader;
  const headers = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(':');
    if (colon < 1) throw new Malformed('a header is not of the form name:value');
    const name = decode(line.slice(0, colon));
    // Of repeated headers, the first counts.
    if (!headers.has(name)) headers.set(name, decode(line.slice(colon + 1)));
  }
  const required = OLDER_REQUIRED_HEADERS[version]?.[command] ?? REQUIRED_HEADERS[command]!;
  const missing = required.find((name) => !headers.has(name));
  if (missing) throw new Malformed(`it has no '${missing}' header`);
  return Object.fromEntries(headers);
}

function unescapeHeader(text: string): string {
  return text.replace(/\\.?/g, (escape) => {
    if (escape in UNESCAPES) return UNESCAPES[escape]!;
    throw new Malformed(`a header has the undefined escape ${escape}`);
  });
}
