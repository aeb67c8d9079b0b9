import { A_FUNCTION, A_STRING, checkFields, checkValue } from '../../../base/checks.js';
import { usageErrorIn } from '../../../base/errors.js';
import { maskProtocols } from '../../../base/mask.js';
import { preview } from '../../../base/preview.js';
import type { Connection } from '../../../network/connection/connection.js';
import type { WaitOptions } from '../../../network/connection/public-types.js';
import { compilePattern, type UrlPattern } from '../../../network/url-pattern.js';
import { A_TIMEOUT } from '../../../installation/waits.js';
import type { Handler, NameOf } from '../shared/calls.js';
import { Handouts } from '../shared/awaitable-queue.js';
import { ServerCore } from '../shared/server-core.js';
import type { ProtocolServer } from '../shared/protocol-server.js';
import { AN_OBJECT_OR_FUNCTION } from '../shared/option-rules.js';
import type { Verdict } from '../shared/verdict.js';
import { runHandler } from './handler.js';
import { nameOf, type GraphqlOperation } from './operation.js';
import { DIALECTS, GraphqlSession, type GraphqlClient, type GraphqlHost } from './session.js';

export type { GraphqlError, GraphqlOperation } from './operation.js';
export type { GraphqlClient } from './session.js';

const CALL = 'serveGraphql()';

/** Options of `serveGraphql()`. */
export interface GraphqlOptions {
  /** Sees each client's connection parameters, or undefined if it sent none. Return `false` or an Error to refuse it. */
  authorize?(connectionParams: Record<string, unknown>): Verdict;
  /** The payload of `connection_ack`, or a function that makes it of the connection parameters. */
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
   * Handles each operation of this name, in place of any earlier handler. A result that it returns,
   * `{ data }` or `{ errors }`, is sent, and completes a query or a mutation.
   */
  on<Name extends NameOf<Operations>>(
    operationName: Name,
    handler: (operation: OperationOf<Operations[Name]>) => unknown,
  ): void;
  /** The oldest operation of this name not handed out yet, as soon as there is one. */
  nextOperation<Name extends NameOf<Operations>>(
    options: WaitOptions & { operationName: Name },
  ): Promise<OperationOf<Operations[Name]>>;
  /** The oldest operation not handed out yet, as soon as there is one. */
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
  const host: ServerCore = new ServerCore({
    call: CALL,
    matcher: compilePattern(CALL, pattern),
    claims: ({ protocols }) => protocols.some(isDialect),
    handshake: chooseDialect,
    createSession: (peer) => new GraphqlSession(peer, sessionHost),
  });
  const sessions = new Set<GraphqlSession>();
  const arrivals = new Handouts<GraphqlClient>(host);
  const begun = new Handouts<GraphqlOperation>(host);
  const handlers = new Map<string | undefined, Handler>();
  let operations: GraphqlOperation[] = [];

  const { ackPayload } = options;
  const sessionHost: GraphqlHost = {
    host,
    newest: new Map(),
    authorize: (params) => options.authorize?.(params),
    ackPayload: (params) => (typeof ackPayload === 'function' ? ackPayload(params) : ackPayload),
    enter(session, client): () => void {
      sessions.add(session);
      arrivals.add(client);
      return () => sessions.delete(session);
    },
    begin(operation, peer): unknown {
      const name = nameOf(operation);
      host.note(
        () =>
          `operation ${name ?? ''} ${preview(operation.query)} ${JSON.stringify(operation.variables) ?? ''}`,
      );
      operations.push(operation);
      begun.add(operation, name);
      return runHandler(handlers.get(name), operation, peer);
    },
  };

  const server: GraphqlServer = {
    ...host.controls(),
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
      return begun.next(call, `a client to begin ${which}`, { timeout }, operationName);
    },
    operations(): GraphqlOperation[] {
      host.takeIn();
      return [...operations];
    },
    clients(): GraphqlClient[] {
      host.takeIn();
      return [...sessions].flatMap((session) => session.connectedClient ?? []);
    },
    nextClient: (waitOptions) => arrivals.next('nextClient()', 'a client to connect', waitOptions),
    clearReceived(): void {
      host.takeIn();
      operations = [];
      begun.clear();
      for (const session of sessions) session.log = [];
    },
  };
  return server as unknown as GraphqlServer<Operations>;
}

function isDialect(name: string): boolean {
  return Object.hasOwn(DIALECTS, name);
}

function chooseDialect({ openHandshake, request }: Connection): void {
  const chosen = request.protocols.find(isDialect);
  if (chosen) return openHandshake.respondWith({ headers: { 'Sec-WebSocket-Protocol': chosen } });
  throw usageErrorIn(
    `${CALL} on ${request.address.href}`,
    `the client offered the subprotocols [${maskProtocols(request.protocols).join(', ')}]. ` +
      `It must offer one of [${Object.keys(DIALECTS).join(', ')}].`,
  );
}
