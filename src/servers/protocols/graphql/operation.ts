import { tagOf } from '../../../base/bytes.js';
import { checkValue } from '../../../base/checks.js';
import { usageErrorIn } from '../../../base/errors.js';
import { isObject } from '../../../base/json.js';
import { NORMAL_CLOSURE } from '../shared/close-codes.js';
import type { Transport } from '../shared/transport.js';
import type { ServerCore } from '../shared/server-core.js';
import type { GraphqlRequest } from './request.js';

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
  /** Whether the operation has ended: by either side, or with its connection. */
  readonly completed: boolean;
  /** Sends a result. After the client has unsubscribed, it goes nowhere. */
  next(result: { data?: Data | null; errors?: readonly GraphqlError[]; extensions?: object }): void;
  /** Ends the operation with errors. */
  error(errors: GraphqlError | readonly GraphqlError[]): void;
  /** Ends the operation. */
  complete(): void;
}

/** What an operation needs from its server. */
export interface OperationContext {
  readonly core: ServerCore;
  /** For each request, as JSON, the client that made it last. A new one means a reconnect. */
  readonly lastRequester: Map<string, Transport>;
}

/** An operation as its session holds it. */
export interface RunningOperation {
  readonly operation: GraphqlOperation;
  /** Notes that the client has ended the operation. */
  unsubscribe(): void;
}

/** `resultHeader` has the fields that each message with a result begins with. */
export function createOperation(
  { core, lastRequester }: OperationContext,
  transport: Transport,
  resultHeader: { id: unknown; type: string },
  request: GraphqlRequest,
): RunningOperation {
  const requestKey = JSON.stringify(request);
  lastRequester.set(requestKey, transport);
  let endedBy: 'client' | 'server' | undefined;

  /**
   * Why sending for this operation now is a mistake of the test's, if it is one. A call that merely
   * comes just after the client has left, or after a fault, is no mistake.
   */
  function findMistake(): string | undefined {
    if (endedBy === 'server') return 'error() or complete() has ended this operation';
    const { connection } = transport;
    const { network } = connection;
    if (
      transport.isOpen ||
      network.wasEndedByFault(connection) ||
      network.scheduler.scripts.isScript()
    ) {
      return undefined;
    }
    if (lastRequester.get(requestKey) !== transport) {
      return 'the client has reconnected, and left this operation';
    }
    const hasClientLeft =
      endedBy === 'client' ||
      connection.closedByApplication ||
      connection.closeHandshake!.code === NORMAL_CLOSURE;
    return hasClientLeft ? undefined : 'the connection has closed under this operation';
  }

  function write(call: string, type: string, payload?: unknown): void {
    core.handleReceived();
    const mistake = findMistake();
    if (mistake) {
      const remedy = 'If the client subscribes again, get that one from nextOperation().';
      throw usageErrorIn(`${call} on ${transport.url}`, `${mistake}. ${remedy}`);
    }
    if (endedBy) return;
    const frame = JSON.stringify({ ...resultHeader, type, payload });
    if (type !== resultHeader.type) endedBy = 'server';
    transport.write(frame);
  }

  const operation: GraphqlOperation = {
    query: request.query,
    variables: request.variables ?? undefined,
    operationName: request.operationName ?? undefined,
    extensions: request.extensions ?? undefined,
    get completed(): boolean {
      core.handleReceived();
      return endedBy !== undefined || !transport.isOpen;
    },
    next(result): void {
      checkValue('next()', 'the result, such as { data }', result, ['an object', isObject]);
      const { errors } = result;
      const payload = Array.isArray(errors)
        ? { ...result, errors: errors.map(toPlainError) }
        : result;
      write('next()', resultHeader.type, payload);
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
  return {
    operation,
    unsubscribe(): void {
      endedBy ??= 'client';
    },
  };
}

/** An Error's message is not enumerable, so JSON would leave it out. */
function toPlainError(error: GraphqlError): unknown {
  return tagOf(error) === 'Error' && !('toJSON' in error)
    ? { ...error, message: error.message }
    : error;
}
