import { AN_OBJECT, checkValue } from '../../base/checks.js';
import { mistakeIn } from '../../base/errors.js';
import { isObject, type JsonObject } from '../../base/json.js';
import { Malformed } from '../common/malformed.js';
import type { Peer } from '../common/peer.js';

/** An error as GraphQL reports it. */
export interface GraphqlError {
  message: string;
  locations?: readonly { line: number; column: number }[];
  path?: readonly (string | number)[];
  extensions?: Record<string, unknown>;
}

/** A subscription, query or mutation that a client began. */
export interface GraphqlOperation {
  /** The document's text. */
  readonly query: string;
  /** The variables, if any were sent. */
  readonly variables: Record<string, unknown> | undefined;
  /** The operation's name, if one was sent. */
  readonly operationName: string | undefined;
  /** Whether it has ended: by either side, or with its connection. */
  readonly completed: boolean;
  /** Sends a result. After the client has unsubscribed, it goes nowhere. */
  next(result: { data?: unknown; errors?: readonly GraphqlError[]; extensions?: object }): void;
  /** Ends it with errors. */
  error(errors: GraphqlError | readonly GraphqlError[]): void;
  /** Ends it. */
  complete(): void;
}

/** `unsubscribe` is the client's ending of it. */
export function createOperation(
  peer: Peer,
  id: string,
  request: unknown,
  resultType: string,
): { operation: GraphqlOperation; unsubscribe(): void } {
  if (!isObject(request) || typeof request.query !== 'string') {
    throw new Malformed('it has no query');
  }
  let endedBy: 'client' | 'server' | undefined;

  function write(call: string, type: string, payload?: unknown): void {
    if (endedBy === 'client') return;
    if (endedBy || (!peer.isOpen && peer.socket.closeHandshake().code !== 1000)) {
      const cause = endedBy ? 'error() or complete() has ended' : 'the connection has closed under';
      const remedy = 'If the client subscribes again, get that one from nextOperation().';
      throw mistakeIn(`${call} on ${peer.socket.url}`, `${cause} this operation. ${remedy}`);
    }
    const frame = JSON.stringify({ id, type, payload });
    if (type !== resultType) endedBy = 'server';
    peer.write(frame);
  }

  const operation: GraphqlOperation = {
    query: request.query,
    variables: (request.variables ?? undefined) as JsonObject | undefined,
    operationName: (request.operationName ?? undefined) as string | undefined,
    get completed(): boolean {
      return endedBy !== undefined || !peer.isOpen;
    },
    next(result): void {
      checkValue('next()', 'the result, such as { data }', result, AN_OBJECT);
      write('next()', resultType, result);
    },
    error(errors): void {
      const list = [errors].flat();
      if (list.length === 0 || !list.every((error) => typeof error?.message === 'string')) {
        throw mistakeIn('error()', 'give one error or more, each with a message.', TypeError);
      }
      // An Error's message is not enumerable.
      write(
        'error()',
        'error',
        list.map((error) => ({ ...error, message: error.message })),
      );
    },
    complete: () => write('complete()', 'complete'),
  };
  return { operation, unsubscribe: () => void (endedBy ??= 'client') };
}
