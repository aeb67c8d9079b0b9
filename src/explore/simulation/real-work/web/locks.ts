import type { CallWatcher, Method } from './call-watcher.js';

/**
 * A lock may be held until a virtual timer, so only the lock manager's answer is waited for. The end
 * of a run releases its locks.
 */
export function watchLocks(watcher: CallWatcher, locks: LockManager): void {
  // The manager answers in order, so after two queries it has granted whatever it can.
  const awaitManager = (): void => watcher.awaitPromise(locks.query().then(() => locks.query()));

  watcher.intercept(Object.getPrototypeOf(locks), ['request'], {
    apply(request, self, args): unknown {
      const callback = args.at(-1) as Method;
      if (typeof callback !== 'function') return Reflect.apply(request, self, args);
      let hasRunEnded = false;
      let release: (() => void) | undefined;
      watcher.listener.atEnd(() => {
        hasRunEnded = true;
        release?.();
      });

      function holdLock(lock: unknown): Promise<unknown> | undefined {
        if (hasRunEnded) return undefined;
        return new Promise((resolve, reject) => {
          release = (): void => resolve(undefined);
          new Promise((done) => done(callback(lock))).then(resolve, reject).then(awaitManager);
        });
      }

      const result = Reflect.apply(request, self, args.with(-1, holdLock)) as Promise<unknown>;
      awaitManager();
      // What comes after a run's end must not go on in the next.
      return result.then((value) => (hasRunEnded ? new Promise(() => {}) : value));
    },
  });
}
