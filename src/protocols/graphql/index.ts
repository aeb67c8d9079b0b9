import type { UrlPattern, WaitOptions } from '../../index.js';
import { atDeadline, reword } from '../deadline.js';
import { checkOptions } from '../mistakes.js';
import type { Verdict } from '../outcome.js';
import { serveProtocol, type ProtocolServer } from '../protocol-server.js';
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
  checkOptions('serveGraphql()', options, { authorize: 'function' });
  const operations: GraphqlOperation[] = [];
  const waiting = new Set<(operation: GraphqlOperation) => void>();
  let handedOut = 0;

  const host: GraphqlHost = {
    authorize: (params) => options.authorize?.(params),
    begin(operation): void {
      operations.push(operation);
      const [resolve] = waiting;
      if (resolve && waiting.delete(resolve)) resolve(operations[handedOut++]!);
    },
  };
  const { server } = serveProtocol(pattern, {
    call: 'serveGraphql()',
    subprotocols: { names: Object.keys(DIALECTS), required: true },
    createSession: (peer) => new GraphqlSession(peer, host),
  });

  function nextOperation(waitOptions: WaitOptions = {}): Promise<GraphqlOperation> {
    const call = 'nextOperation()';
    checkOptions(call, waitOptions, { timeout: 'number' });
    if (handedOut < operations.length) return Promise.resolve(operations[handedOut++]!);
    const promise = new Promise<GraphqlOperation>((resolve, reject) => {
      atDeadline(waitOptions, (error) => {
        if (!waiting.delete(resolve)) return;
        // Whoever awaits it gets the error; an abandoned wait must not fail some later test.
        promise.catch(() => {});
        const taken = server.connections.count();
        const found = `Connections to this server: ${taken}. Operations handed out before: ${handedOut}.`;
        reject(reword(error, call, `the client to begin an operation. ${found}`));
      });
      waiting.add(resolve);
    });
    return promise;
  }

  return { ...server, nextOperation, operations: () => [...operations] };
}
