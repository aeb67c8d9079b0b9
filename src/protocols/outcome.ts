/** Continues at once with a plain value, so that `flushServers()` covers handlers that are not async. */
export function whenReady<T>(value: T | PromiseLike<T>, next: (value: T) => unknown): unknown {
  return isPromised(value) ? value.then(next) : next(value);
}

export function isPromised<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | null | undefined)?.then === 'function';
}

/** `false` or an Error refuses; anything else accepts. It may be a promise. */
export type Verdict = boolean | Error | void | PromiseLike<boolean | Error | void>;

export function refusalOf(verdict: unknown): Error | undefined {
  if (verdict === false) return new Error('Unauthorized');
  return Object.prototype.toString.call(verdict) === '[object Error]'
    ? (verdict as Error)
    : undefined;
}
