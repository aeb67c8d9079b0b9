import type { Global } from '../../../../base/global.js';
import type { CallWatcher } from './call-watcher.js';

/** Waits for each opening of a database and for each transaction. */
export function watchIndexedDb(watcher: CallWatcher, global: Partial<Global>): void {
  const factory = global.IDBFactory?.prototype;
  watcher.awaitResults(factory, ['databases']);
  watcher.afterEachCall(factory, ['open', 'deleteDatabase'], (request: IDBOpenDBRequest) => {
    watcher.awaitEvent(request, ['success', 'error', 'blocked']);
    // A database that stayed open would block the next run's upgrade.
    watcher.listener.atEnd(() => {
      if (request.readyState === 'done') request.result?.close();
    });
  });
  watcher.afterEachCall(global.IDBDatabase?.prototype, ['transaction'], (transaction) =>
    watcher.awaitEvent(transaction, ['complete', 'abort']),
  );
}
