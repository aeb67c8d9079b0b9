import { A_STRING, checkFields, checkValue, type ArgumentRule } from '../../base/checks.js';
import type { Request } from './request.js';
import type { HandshakeResponse, OpenHandshake } from './public-types.js';

// The worked example of RFC 6455, section 1.3: a true pair, and the same in every run.
const KEY = 'dGhlIHNhbXBsZSBub25jZQ==';
export const ACCEPT = 's3pPLMBiTxaQ9kYGzzhZRbK+xOo=';

const STANDARD = { Upgrade: 'websocket', 'Sec-WebSocket-Key': KEY, 'Sec-WebSocket-Version': '13' };
const ACCEPT_HEADER = 'Sec-WebSocket-Accept';
const PROTOCOL_HEADER = 'Sec-WebSocket-Protocol';

export const USE_THE_NEXT = 'If the application has reconnected, use connections().mostRecent().';

const RESPONSE_RULES = {
  status: [
    'an HTTP status from 100 to 599',
    (value) => Number.isInteger(value) && (value as number) >= 100 && (value as number) <= 599,
  ],
  statusText: A_STRING,
  headers: [
    'a plain object of names and values',
    (value) => typeof value === 'object' && value !== null && !(Symbol.iterator in value),
  ],
} satisfies Record<string, ArgumentRule>;

/** The part of a connection that its handshake works on. */
interface Answerable {
  readonly request: Request;
  readonly response: HandshakeResponse | null;
  readonly closeHandshake: object | null;
  readonly hasGivenUp: boolean;
  readonly network: { wasEndedByFault(connection: Answerable): boolean };
  checkActive(call: string): void;
  describe(call: string): string;
  usageError(call: string, problem: string): Error;
  answer(response: HandshakeResponse): void;
}

export function createOpenHandshake(connection: Answerable): OpenHandshake {
  const { address, protocols } = connection.request;
  const method = 'GET';
  const url = `http${address.href.slice(2)}`;
  const headers = Object.assign({} as Record<string, string>, connection.request.headers, STANDARD);
  if (protocols.length > 0 && !headerOf(headers, PROTOCOL_HEADER)) {
    headers[PROTOCOL_HEADER] = protocols.join(',');
  }

  function answer(call: string, given?: Partial<HandshakeResponse>): void {
    if (given !== undefined) checkResponse(connection.describe(call), given);
    const status = given?.status ?? 101;
    const response = { ...given, status, headers: { ...given?.headers } };
    if (status === 101) addDefaultHeaders(response.headers, protocols[0]);
    if (mayAnswer(connection, call)) connection.answer(response);
  }

  return {
    method,
    url,
    headers,
    protocols: [...protocols],
    getRequest: () => ({ method, url, headers }),
    getResponse: () => connection.response,
    respond: () => answer('openHandshake().respond()'),
    respondWith: (response) => answer('openHandshake().respondWith()', response),
    fail(status = 500): void {
      const call = 'openHandshake().fail()';
      if (status === 101) {
        const remedy = 'Call respond(), or pass a status such as 401.';
        throw connection.usageError(call, `status 101 accepts the handshake. ${remedy}`);
      }
      checkValue(connection.describe(call), 'the status', status, RESPONSE_RULES.status);
      answer(call, { status });
    },
  };
}

function mayAnswer(connection: Answerable, call: string): boolean {
  connection.checkActive(call);
  if (connection.network.wasEndedByFault(connection)) return false;
  if (connection.response) {
    const problem = `the handshake was already answered, with status ${connection.response.status}.`;
    throw connection.usageError(call, `${problem} Answer it once. ${USE_THE_NEXT}`);
  }
  // A server cannot know that the application gave up, so its late answer is no mistake.
  if (!connection.closeHandshake || connection.hasGivenUp) return true;
  throw connection.usageError(call, `the connection ended before it was answered. ${USE_THE_NEXT}`);
}

function checkResponse(call: string, response: Partial<HandshakeResponse>): void {
  checkFields(call, 'field', response, RESPONSE_RULES);
  for (const [name, value] of Object.entries(response.headers ?? {})) {
    checkValue(call, `the header '${name}'`, value, A_STRING);
  }
}

/** By its name in any case. */
function headerOf(headers: Record<string, string>, name: string): string | undefined {
  let found: string | undefined;
  for (const key in headers) {
    if (key.length !== name.length) continue;
    if (key === name || key.toLowerCase() === name.toLowerCase()) found = headers[key];
  }
  return found;
}

function addDefaultHeaders(headers: Record<string, string>, protocol: string | undefined): void {
  if (headerOf(headers, 'Upgrade') === undefined) headers.Upgrade = 'websocket';
  if (headerOf(headers, 'Connection') === undefined) headers.Connection = 'Upgrade';
  if (headerOf(headers, ACCEPT_HEADER) === undefined) headers[ACCEPT_HEADER] = ACCEPT;
  if (!protocol || headerOf(headers, PROTOCOL_HEADER) !== undefined) return;
  headers[PROTOCOL_HEADER] = protocol;
}

/** What a client makes of a response: https://www.rfc-editor.org/rfc/rfc6455#section-4.1 */
export function judgeResponse(
  { status, headers }: HandshakeResponse,
  offered: readonly string[],
): { fault: string } | { protocol: string; extensions: string } {
  if (status !== 101) return { fault: `Unexpected server response: ${status}` };
  const header = (name: string): string => headerOf(headers, name)?.trim() ?? '';
  const protocol = header(PROTOCOL_HEADER);

  if (header('Upgrade').toLowerCase() !== 'websocket') return { fault: 'Invalid Upgrade header' };
  if (!/\bupgrade\b/i.test(header('Connection'))) return { fault: 'Invalid Connection header' };
  if (header(ACCEPT_HEADER) !== ACCEPT) return { fault: `Invalid ${ACCEPT_HEADER} header` };
  if (protocol ? !offered.includes(protocol) : offered.length > 0) {
    return { fault: `Server sent ${protocol ? 'an invalid' : 'no'} subprotocol` };
  }
  return { protocol, extensions: header('Sec-WebSocket-Extensions') };
}
