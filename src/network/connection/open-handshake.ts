// What `openHandshake()` gives the test: the request to read, and the methods that answer it.
import { A_STRING, checkFields, checkValue, type ArgumentRule } from '../../base/checks.js';
import { addAcceptingHeaders, requestHeadersOf, SWITCHING_PROTOCOLS } from './handshake-headers.js';
import type { HandshakeResponse, OpenHandshake } from './public-types.js';
import type { Request } from './request.js';

/** The remedy for a call on a connection that has ended. */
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
  const url = address.href.replace(/^ws/, 'http');
  const headers = requestHeadersOf(connection.request);

  function answer(call: string, given?: Partial<HandshakeResponse>): void {
    if (given !== undefined) checkResponse(connection.describe(call), given);
    const status = given?.status ?? SWITCHING_PROTOCOLS;
    const response = { ...given, status, headers: { ...given?.headers } };
    if (status === SWITCHING_PROTOCOLS) addAcceptingHeaders(response.headers, protocols[0]);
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
      if (status === SWITCHING_PROTOCOLS) {
        const remedy = 'Call respond(), or pass a status such as 401.';
        throw connection.usageError(call, `status 101 accepts the handshake. ${remedy}`);
      }
      checkValue(connection.describe(call), 'the status', status, RESPONSE_RULES.status);
      answer(call, { status });
    },
  };
}

/** Throws if answering is a mistake of the test's. Returns false if a fault has made the answer needless. */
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
