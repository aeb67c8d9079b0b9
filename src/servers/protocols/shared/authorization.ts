import { tagOf } from '../../../base/bytes.js';

/** What `authorize` returns, or resolves with. `false` or an Error refuses; anything else accepts. */
export type AuthorizeResult = boolean | Error | void | PromiseLike<boolean | Error | void>;

/** The error that a client is refused with, or nothing if this result of `authorize` accepts it. */
export function refusalOf(result: unknown): Error | undefined {
  if (result === false) return new Error('Unauthorized');
  return tagOf(result) === 'Error' ? (result as Error) : undefined;
}
