import { A_FUNCTION, checkFields } from '../../base/checks.js';
import type { WaitOptions } from '../../connection/public-types.js';
import { requireInstallation } from '../../registry/current.js';
import type { UrlPattern } from '../../registry/url-pattern.js';
import type { Wait } from '../../registry/waits.js';
import { serveProtocol, type ProtocolServer } from '../common/protocol-server.js';
import type { Verdict } from '../common/verdict.js';
import type { GraphqlOperation } from './operation.js';
import { DIALECTS, GraphqlSession, type GraphqlHost } from './session.js';

export type { GraphqlError, GraphqlOperation } from './operation.js';

/** Options of `serveGraphql()`. */
export interface GraphqlOptions {
  /** Sees each client's connection parameters. Return `false` or an Error to refuse it. */
  authorize?(connectionParams: Record<string, unknown>): Verdict;
}

/** A GraphQL server whose results the test gives. */
export interface GraphqlServer extends ProtocolServer {
  /** The oldest operation not handed out yet, as soon as there is one. */
  nextOperation(options?: WaitOptions): Promise<GraphqlOperation>;
  /** Every operation so far, oldest first. */
  operations(): GraphqlOperation[];
}

/** A server for graphql-ws and subscriptions-transport-ws clients. */
export function serveGraphql(pattern: UrlPattern, options: GraphqlOptions = {}): GraphqlServer {
  checkFields('serveGraphql()', 'option', options, { authorize: A_FUNCTION });
  const operations: GraphqlOperation[] = [];
  const waiting = new Set<Wait<GraphqlOperation>>();
  let handedOut = 0;

  const host: GraphqlHost = {
    authorize: (params) => options.authorize?.(params),
    begin(operation): void {
      operations.push(operation);
      const [wait] = waiting;
      if (wait && waiting.delete(wait)) wait.resolve(operations[handedOut++]!);
    },
  };
  const { server } = serveProtocol(pattern, {
    call: 'serveGraphql()',
    subprotocols: { names: Object.keys(DIALECTS), required: true },
    createSession: (peer) => new GraphqlSession(peer, host),
  });

  function nextOperation(waitOptions: WaitOptions = {}): Promise<GraphqlOperation> {
    const call = 'nextOperation()';
    const { waits } = requireInstallation(call);
    const timeout = waits.timeoutOf(call, waitOptions);
    if (handedOut < operations.length) return Promise.resolve(operations[handedOut++]!);
    const wait = waits.start<GraphqlOperation>(
      () => call,
      timeout,
      () => {
        waiting.delete(wait);
        const found = `Connections to this server: ${server.connections.count()}. Operations handed out before: ${handedOut}.`;
        wait.fail(
          `timed out after ${timeout} ms, waiting for the client to begin an operation. ${found}${waits.explain()}`,
        );
      },
    );
    waiting.add(wait);
    return wait.promise;
  }

  return { ...server, nextOperation, operations: () => [...operations] };
}
