// `ws-double/graphql`: a server for both subprotocols of GraphQL over WebSocket. A session reads one
// client's messages, and makes an operation of each request. The test gives the operation's results.
import { A_FUNCTION, A_STRING, checkFields, checkValue } from '../../../base/checks.js';
import { preview } from '../../../base/preview.js';
import type { WaitOptions } from '../../../network/connection/public-types.js';
import { compilePattern, type UrlPattern } from '../../../network/url-pattern.js';
import { A_TIMEOUT } from '../../../installation/waits.js';
import type { Handler, NameOf } from '../shared/call-types.js';
import { AwaitableQueue } from '../shared/awaitable-queue.js';
import { ServerCore } from '../shared/server-core.js';
import type { ProtocolServer } from '../shared/protocol-server.js';
import { AN_OBJECT_OR_FUNCTION } from '../shared/option-rules.js';
import type { AuthorizeResult } from '../shared/authorization.js';
import { runHandler } from './handler.js';
import { nameOf } from './document.js';
import type { GraphqlOperation } from './operation.js';
import { GraphqlSession, type GraphqlClient, type SessionContext } from './session.js';
import { chooseSubprotocol, isSubprotocol } from './subprotocols.js';

export type { GraphqlError, GraphqlOperation } from './operation.js';
export type { GraphqlClient } from './session.js';

const CALL = 'serveGraphql()';

/** Options of `serveGraphql()`. */
export interface GraphqlOptions {
  /** Sees each client's connection parameters, or undefined if it sent none. Return `false` or an Error to refuse it. */
  authorize?(connectionParams: Record<string, unknown>): AuthorizeResult;
  /** The payload of `connection_ack`, or a function that makes it from the connection parameters. */
  ackPayload?: Record<string, unknown> | ((connectionParams: Record<string, unknown>) => object);
}

/** Operations by name, each as a function from its variables to its data. */
type AnyOperations = Record<string, (variables: Record<string, unknown> | undefined) => unknown>;

type OperationOf<Signature> = Signature extends (variables: infer Variables) => infer Data
  ? GraphqlOperation<Variables, Data>
  : never;

/** A GraphQL server whose results the test gives. An operation's name is the one sent, or else that in its document. */
export interface GraphqlServer<Operations = AnyOperations> extends ProtocolServer<GraphqlClient> {
  /**
   * Handles each operation of this name. If the handler returns `{ data }` or `{ errors }`, the
   * server sends it, which completes a query or a mutation. A later handler for the same name
   * replaces this one.
   */
  on<Name extends NameOf<Operations>>(
    operationName: Name,
    handler: (operation: OperationOf<Operations[Name]>) => unknown,
  ): void;
  /** Waits for the oldest operation of this name that no `nextOperation()` has returned yet. */
  nextOperation<Name extends NameOf<Operations>>(
    options: WaitOptions & { operationName: Name },
  ): Promise<OperationOf<Operations[Name]>>;
  /** Waits for the oldest operation that no `nextOperation()` has returned yet. */
  nextOperation(options?: WaitOptions): Promise<GraphqlOperation>;
  /** Every operation so far, oldest first. */
  operations(): GraphqlOperation[];
}

/**
 * A server for graphql-ws and subscriptions-transport-ws clients.
 *
 * @example
 * serveGraphql('/graphql').on('Price', () => ({ data: { price: 42 } }));
 */
export function serveGraphql<Operations = AnyOperations>(
  pattern: UrlPattern,
  options: GraphqlOptions = {},
): GraphqlServer<Operations> {
  checkFields(CALL, 'option', options, {
    authorize: A_FUNCTION,
    ackPayload: AN_OBJECT_OR_FUNCTION,
  });
  const core: ServerCore = new ServerCore({
    call: CALL,
    matcher: compilePattern(CALL, pattern),
    claims: ({ protocols }) => protocols.some(isSubprotocol),
    handshake: (connection) => chooseSubprotocol(CALL, connection),
    createSession: (transport) => new GraphqlSession(transport, context),
  });
  const sessions = new Set<GraphqlSession>();
  const newClients = new AwaitableQueue<GraphqlClient>(core);
  const newOperations = new AwaitableQueue<GraphqlOperation>(core);
  const handlers = new Map<string | undefined, Handler>();
  let operations: GraphqlOperation[] = [];

  const { ackPayload } = options;
  const context: SessionContext = {
    core,
    lastRequester: new Map(),
    authorize: (params) => options.authorize?.(params),
    ackPayload: (params) => (typeof ackPayload === 'function' ? ackPayload(params) : ackPayload),
    addClient(session, client): void {
      sessions.add(session);
      newClients.add(client);
    },
    removeClient(session): void {
      sessions.delete(session);
    },
    startOperation(operation, transport): unknown {
      const name = nameOf(operation);
      core.log.add(
        () =>
          `operation ${name ?? ''} ${preview(operation.query)} ${JSON.stringify(operation.variables) ?? ''}`,
      );
      operations.push(operation);
      newOperations.add(operation, name);
      return runHandler(handlers.get(name), operation, transport);
    },
  };

  const server: GraphqlServer = {
    ...core.controls(),
    on(operationName, handler): void {
      checkValue('on()', "the operation's name", operationName, A_STRING);
      checkValue('on()', 'the handler', handler, A_FUNCTION);
      handlers.set(operationName, handler);
    },
    nextOperation(given?: WaitOptions & { operationName?: string }): Promise<GraphqlOperation> {
      const call = 'nextOperation()';
      checkFields(call, 'option', given, { operationName: A_STRING, timeout: A_TIMEOUT });
      const { operationName, timeout } = given ?? {};
      const which =
        operationName === undefined ? 'an operation' : `the operation ${preview(operationName)}`;
      return newOperations.next(call, `a client to begin ${which}`, { timeout }, operationName);
    },
    operations(): GraphqlOperation[] {
      core.handleReceived();
      return [...operations];
    },
    clients(): GraphqlClient[] {
      core.handleReceived();
      return [...sessions].flatMap((session) => session.connectedClient ?? []);
    },
    nextClient: (waitOptions) =>
      newClients.next('nextClient()', 'a client to connect', waitOptions),
    clearReceived(): void {
      core.handleReceived();
      operations = [];
      newOperations.clear();
      for (const session of sessions) session.clearReceived();
    },
  };
  return server as unknown as GraphqlServer<Operations>;
}
