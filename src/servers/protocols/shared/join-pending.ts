import { isThenable } from '../../../base/thenable.js';

/**
 * One promise for those of these results that are promises, or nothing if none is. A server returns
 * it from its step, so that an async handler that rejects fails the test.
 */
export function joinPending(results: unknown[]): Promise<unknown> | undefined {
  const pending = results.filter(isThenable);
  return pending.length > 0 ? Promise.all(pending) : undefined;
}
