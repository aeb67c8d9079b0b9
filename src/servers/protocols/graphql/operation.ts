import { tagOf } from '../../../base/bytes.js';
import { checkValue } from '../../../base/checks.js';
import { usageErrorIn } from '../../../base/errors.js';
import { isObject, type JsonObject } from '../../../base/json.js';
import type { ServerCore } from '../shared/server-core.js';
import { Malformed } from '../shared/malformed.js';
import type { Peer } from '../shared/peer.js';

/** An error as GraphQL reports it. */
export interface GraphqlError {
  message: string;
  locations?: readonly { line: number; column: number }[];
  path?: readonly (string | number)[];
  extensions?: Record<string, unknown>;
}

/** A subscription, query or mutation that a client began. */
export interface GraphqlOperation<Variables = Record<string, unknown> | undefined, Data = unknown> {
  /** The document's text, which a persisted query may leave empty. */
  readonly query: string;
  /** The variables, if any were sent. */
  readonly variables: Variables;
  /** The operation's name, if one was sent. */
  readonly operationName: string | undefined;
  /** The request's extensions, such as the hash of a persisted query. */
  readonly extensions: Record<string, unknown> | undefined;
  /** Whether it has ended: by either side, or with its connection. */
  readonly completed: boolean;
  /** Sends a result. After the client has unsubscribed, it goes nowhere. */
  next(result: { data?: Data | null; errors?: readonly GraphqlError[]; extensions?: object }): void;
  /** Ends it with errors. */
  error(errors: GraphqlError | readonly GraphqlError[]): void;
  /** Ends it. */
  complete(): void;
}

export interface OperationHost {
  readonly host: ServerCore;
  /** The client that last made each request. */
  readonly newest: Map<string, Peer>;
}

const STRINGS_AND_COMMENTS = /"""(?:\\"""|[^])*?"""|"(?:\\.|[^"\\\n])*"|#.*/g;

/** The name that was sent, or else the one in the document: graphql-ws sends none unless it is given. */
export function nameOf({ operationName, query }: GraphqlOperation): string | undefined {
  return (
    operationName ?? /(?:^|\})\s*(?:query|mutation|subscription)\s+(\w+)/.exec(bare(query))?.[1]
  );
}

/** A persisted query may have no document, and is then taken for one. */
export function isSubscription(operation: GraphqlOperation): boolean {
  const found = bare(operation.query).matchAll(/(?:^|\})\s*(?:query|mutation)\s+(\w+)/g);
  return !Array.from(found, (it) => it[1]).includes(nameOf(operation));
}

const bare = (query: string): string => query.replace(STRINGS_AND_COMMENTS, ' ').replace(/,/g, ' ');

/** An Error's message is not enumerable. */
function toPlainError(error: GraphqlError): unknown {
  return tagOf(error) === 'Error' && !('toJSON' in error)
    ? { ...error, message: error.message }
    : error;
}

/** `result` is how a result's message begins. `unsubscribe` is the client's ending of it. */
export function createOperation(
  { host, newest }: OperationHost,
  peer: Peer,
  result: { id: unknown; type: string },
  request: unknown,
): { operation: GraphqlOperation; unsubscribe(): void } {
  if (!isObject(request) || (typeof request.query !== 'string' && !isObject(request.extensions))) {
    throw new Malformed('it has no query');
  }
  const key = JSON.stringify(request);
  newest.set(key, peer);
  let endedBy: 'client' | 'server' | undefined;

  /** Why a call is a mistake. What merely crosses the client's leaving is none. */
  function objection(): string | undefined {
    const { connection } = peer;
    if (endedBy === 'server') return 'error() or complete() has ended';
    const { network } = connection;
    if (peer.isOpen || network.wasEndedByFault(connection) || network.scheduler.caller.isScript())
      return undefined;
    if (newest.get(key) !== peer) return 'the client has reconnected, and left';
    const leftByItself =
      endedBy || connection.closedByApplication || connection.closeHandshake!.code === 1000;
    return leftByItself ? undefined : 'the connection has closed under';
  }

  function write(call: string, type: string, payload?: unknown): void {
    host.takeIn();
    const cause = objection();
    if (cause) {
      const remedy = 'If the client subscribes again, get that one from nextOperation().';
      throw usageErrorIn(`${call} on ${peer.url}`, `${cause} this operation. ${remedy}`);
    }
    if (endedBy) return;
    const frame = JSON.stringify({ ...result, type, payload });
    if (type !== result.type) endedBy = 'server';
    peer.write(frame);
  }

  const operation: GraphqlOperation = {
    query: typeof request.query === 'string' ? request.query : '',
    variables: (request.variables ?? undefined) as JsonObject | undefined,
    operationName: (request.operationName ?? undefined) as string | undefined,
    extensions: (request.extensions ?? undefined) as JsonObject | undefined,
    get completed(): boolean {
      host.takeIn();
      return endedBy !== undefined || !peer.isOpen;
    },
    next(given): void {
      checkValue('next()', 'the result, such as { data }', given, ['an object', isObject]);
      const { errors } = given;
      write(
        'next()',
        result.type,
        Array.isArray(errors) ? { ...given, errors: errors.map(toPlainError) } : given,
      );
    },
    error(errors): void {
      const list = [errors].flat();
      if (list.length === 0 || !list.every((error) => typeof error?.message === 'string')) {
        throw usageErrorIn('error()', 'give one error or more, each with a message.', TypeError);
      }
      write('error()', 'error', list.map(toPlainError));
    },
    complete: () => write('complete()', 'complete'),
  };
  return { operation, unsubscribe: () => void (endedBy ??= 'client') };
}
