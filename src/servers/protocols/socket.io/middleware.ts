import { whenReady } from '../../../base/thenable.js';
import type { Handler } from '../shared/call-types.js';
import { refusalOf, type AuthorizeResult } from '../shared/authorization.js';
import type { SocketIoClient } from './types.js';

/**
 * Runs each middleware in turn after `authorize`, until one refuses the client. The result is a promise
 * only if one of them is async, so that `flushServers()` covers all the others.
 */
export function runMiddleware(
  authorized: AuthorizeResult,
  chain: Handler[],
  client: SocketIoClient,
): AuthorizeResult {
  let result = authorized;
  for (const middleware of chain) {
    const runUnlessRefused = (earlier: unknown): unknown =>
      refusalOf(earlier) ?? runOne(middleware, client);
    result = whenReady(result, runUnlessRefused) as AuthorizeResult;
  }
  return result;
}

function runOne(middleware: Handler, client: SocketIoClient): AuthorizeResult {
  let result: Error | true | undefined;
  let resolveLater: ((result: Error | true) => void) | undefined;
  // As on the real server, any truthy argument refuses the client.
  function next(error?: Error & { data?: unknown }): void {
    result = error
      ? Object.assign(new Error(), { message: error.message, data: error.data })
      : true;
    resolveLater?.(result);
  }
  const returned = middleware(client, next);
  if (result) return result;
  return new Promise((resolve, reject) => {
    resolveLater = resolve;
    Promise.resolve(returned).catch(reject);
  });
}
