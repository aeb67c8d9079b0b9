import { tagOf } from '../../../base/bytes.js';

/** `false` or an Error refuses; anything else accepts. It may be a promise. */
export type Verdict = boolean | Error | void | PromiseLike<boolean | Error | void>;

export function refusalOf(verdict: unknown): Error | undefined {
  if (verdict === false) return new Error('Unauthorized');
  return tagOf(verdict) === 'Error' ? (verdict as Error) : undefined;
}
