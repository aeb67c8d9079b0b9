// https://stomp.github.io/stomp-specification-1.2.html#Augmented_BNF
import { usageErrorIn } from '../../../base/errors.js';
import { octetsToBytes, toOctets } from '../../../base/octets.js';
import { preview } from '../../../base/preview.js';
import { octetsToText } from '../../../base/encodings.js';
import { Malformed } from '../shared/malformed.js';

export type FrameHeaders = Record<string, string>;

/** A frame that a client sent. */
export interface StompFrame {
  /** The headers, unescaped. */
  headers: FrameHeaders;
  /** Text, or bytes if it came in a binary message and its `content-type` does not say text. */
  body: string | Uint8Array;
}

export interface ClientFrame extends StompFrame {
  command: string;
}

/** Each command of a client's, with the headers that it needs. */
const COMMANDS: Record<string, string[]> = {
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

export type Version = '1.0' | '1.1' | '1.2';
const VERSIONS: Version[] = ['1.2', '1.1', '1.0'];

/** Where the older versions need other headers. */
const OLDER_COMMANDS: Record<string, Record<string, string[]>> = {
  '1.0': { SUBSCRIBE: ['destination'], UNSUBSCRIBE: [], ACK: ['message-id'], NACK: ['message-id'] },
  '1.1': { ACK: ['message-id'], NACK: ['message-id'] },
};

export function isConnect(command: string): boolean {
  return command === 'CONNECT' || command === 'STOMP';
}

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', ':': '\\c' };
const UNESCAPES = Object.fromEntries(
  Object.entries(ESCAPES).map(([raw, escaped]) => [escaped, raw]),
);
const TEXTUAL = /^text\/|[/+](json|xml)\b|charset=/i;

/** Frames do not follow message boundaries: a message may hold several, or part of one. */
export class FrameReader {
  /** What has come of the next frame, one character to a byte. */
  unfinished = '';
  /** The newest that the client's CONNECT accepts. */
  version: Version | undefined;
  #isBinary = false;

  read(message: string | Uint8Array): ClientFrame[] {
    this.#isBinary = typeof message !== 'string';
    this.unfinished += toOctets(message);
    const frames: ClientFrame[] = [];
    try {
      for (let frame = this.#take(); frame; frame = this.#take()) frames.push(frame);
    } catch (error) {
      this.unfinished = '';
      throw error;
    }
    return frames;
  }

  #take(): ClientFrame | undefined {
    // Line ends between frames are heartbeats.
    const octets = (this.unfinished = this.unfinished.replace(/^[\r\n]+/, ''));
    const [, command = '', lineEnd] = /^([^\r\n]*)([\r\n])?/.exec(octets)!;
    const fits = (known: string): boolean =>
      lineEnd ? known === command : known.startsWith(command);
    if (!Object.keys(COMMANDS).some(fits)) {
      throw new Malformed('it begins with no command of a client');
    }

    const gap = /\r?\n\r?\n|\0/.exec(octets);
    if (!gap) return undefined;
    if (gap[0] === '\0') throw new Malformed('no blank line ends its headers');
    const headers = parseHeaders(this.version ?? '1.2', command, octets.slice(0, gap.index));
    const start = gap.index + gap[0].length;
    const length = headers['content-length'];
    if (length !== undefined && !/^\d+$/.test(length)) {
      throw new Malformed('its content-length is no number');
    }
    const end = length === undefined ? octets.indexOf('\0', start) : start + Number(length);
    if (end < 0 || end >= octets.length) return undefined;
    if (octets[end] !== '\0') {
      throw new Malformed('its body does not end where content-length says');
    }

    if (isConnect(command)) {
      const accepted = (headers['accept-version'] ?? '1.0').split(/\s*,\s*/);
      this.version ??= VERSIONS.find((version) => accepted.includes(version));
    }
    this.unfinished = octets.slice(end + 1);
    const body = octets.slice(start, end);
    const isText = !this.#isBinary || TEXTUAL.test(headers['content-type'] ?? '');
    return {
      command,
      headers,
      body: (isText ? octetsToText(body) : undefined) ?? octetsToBytes(body),
    };
  }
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
  const missing = (OLDER_COMMANDS[version]?.[command] ?? COMMANDS[command]!).find(
    (name) => !headers.has(name),
  );
  if (missing) throw new Malformed(`it has no '${missing}' header`);
  return Object.fromEntries(headers);
}

function unescapeHeader(text: string): string {
  return text.replace(/\\.?/g, (escape) => {
    if (escape in UNESCAPES) return UNESCAPES[escape]!;
    throw new Malformed(`a header has the undefined escape ${escape}`);
  });
}

/** Version 1.0 has no escapes, nor has CONNECTED in any version. */
function plainHeader(command: string, text: string, isName: boolean): string {
  if (command === 'ERROR') return text.replace(/[\r\n]+/g, ' ');
  if (!(isName ? /[\r\n:]/ : /[\r\n]/).test(text)) return text;
  const problem = `this frame cannot escape ${preview(text)} in a header. Remove its line break or colon.`;
  throw usageErrorIn(`A STOMP ${command}`, problem, TypeError);
}

export function writeFrame(
  version: Version,
  command: string,
  headers: FrameHeaders,
  body: string | Uint8Array = '',
): string | Uint8Array {
  const octets = toOctets(body);
  const escaped = version === '1.1' ? /[\\\n:]/g : /[\\\n\r:]/g;
  const encode = (text: string, isName = false): string =>
    version === '1.0' || command === 'CONNECTED'
      ? plainHeader(command, String(text), isName)
      : String(text).replace(escaped, (raw) => ESCAPES[raw]!);
  const lines = Object.entries(
    octets ? { ...headers, 'content-length': `${octets.length}` } : headers,
  ).map(([name, value]) => `${encode(name, true)}:${encode(value)}\n`);
  const head = `${command}\n${lines.join('')}\n`;
  return typeof body === 'string'
    ? `${head}${body}\0`
    : octetsToBytes(`${toOctets(head)}${octets}\0`);
}
