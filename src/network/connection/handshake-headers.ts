// The headers of the opening handshake: https://www.rfc-editor.org/rfc/rfc6455#section-4
import type { HandshakeResponse } from './public-types.js';
import type { Request } from './request.js';

type HeaderValues = Record<string, string>;

export const SWITCHING_PROTOCOLS = 101;

// The worked example of RFC 6455, section 1.3. The pair is a true one, and is the same in every run.
const KEY = 'dGhlIHNhbXBsZSBub25jZQ==';
export const ACCEPT = 's3pPLMBiTxaQ9kYGzzhZRbK+xOo=';

const ACCEPT_HEADER = 'Sec-WebSocket-Accept';
const PROTOCOL_HEADER = 'Sec-WebSocket-Protocol';

/** What the two ends have agreed on in a handshake that succeeded. */
export interface Agreement {
  readonly protocol: string;
  readonly extensions: string;
}

function isSameName(one: string, other: string): boolean {
  return one.length === other.length && one.toLowerCase() === other.toLowerCase();
}

/** Finds a header by its name in any case. Of several, the last one counts. */
function headerOf(headers: HeaderValues, name: string): string | undefined {
  const key = Object.keys(headers).findLast((each) => isSameName(each, name));
  return key === undefined ? undefined : headers[key];
}

/** The client's own headers, and those that every client sends. */
export function requestHeadersOf({ headers: own, protocols }: Request): HeaderValues {
  const headers: HeaderValues = {
    ...own,
    Upgrade: 'websocket',
    'Sec-WebSocket-Key': KEY,
    'Sec-WebSocket-Version': '13',
  };
  if (protocols.length > 0 && !headerOf(headers, PROTOCOL_HEADER)) {
    headers[PROTOCOL_HEADER] = protocols.join(',');
  }
  return headers;
}

/** Adds the headers with which a server accepts, except those that the test has given itself. */
export function addAcceptingHeaders(headers: HeaderValues, protocol: string | undefined): void {
  const addIfMissing = (name: string, value: string): void => {
    if (headerOf(headers, name) === undefined) headers[name] = value;
  };
  addIfMissing('Upgrade', 'websocket');
  addIfMissing('Connection', 'Upgrade');
  addIfMissing(ACCEPT_HEADER, ACCEPT);
  if (protocol) addIfMissing(PROTOCOL_HEADER, protocol);
}

/** What a client makes of a response: https://www.rfc-editor.org/rfc/rfc6455#section-4.1 */
export function judgeResponse(
  { status, headers }: HandshakeResponse,
  offeredProtocols: readonly string[],
): Agreement | { failure: string } {
  if (status !== SWITCHING_PROTOCOLS) return { failure: `Unexpected server response: ${status}` };
  const header = (name: string): string => headerOf(headers, name)?.trim() ?? '';

  if (header('Upgrade').toLowerCase() !== 'websocket') return { failure: 'Invalid Upgrade header' };
  if (!/\bupgrade\b/i.test(header('Connection'))) return { failure: 'Invalid Connection header' };
  if (header(ACCEPT_HEADER) !== ACCEPT) return { failure: `Invalid ${ACCEPT_HEADER} header` };

  const protocol = header(PROTOCOL_HEADER);
  if (!protocol && offeredProtocols.length > 0) return { failure: 'Server sent no subprotocol' };
  if (protocol && !offeredProtocols.includes(protocol)) {
    return { failure: 'Server sent an invalid subprotocol' };
  }
  return { protocol, extensions: header('Sec-WebSocket-Extensions') };
}
