// This folder watches the web platform's calls that end in a real task, which no clock of ours can bring.
import type { Undo } from '../../../../base/disposer.js';
import type { Global } from '../../../../base/global.js';
import { nodeModule } from '../../../../base/node-module.js';
import { asyncHooks } from '../../../../platform/node/follow-hosts.js';
import { awaitBroadcasts, closeChannelsWithRun } from './broadcast-channels.js';
import { CallWatcher, type WorkListener } from './call-watcher.js';
import { watchIndexedDb } from './indexed-db.js';
import { watchLocks } from './locks.js';
import { watchObservers } from './observers.js';

const BODY_READERS = ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'];
const FILE_READERS = ['readAsArrayBuffer', 'readAsBinaryString', 'readAsDataURL', 'readAsText'];
const REQUEST_MAKERS = ['fetch', 'EventSource', 'WebSocketStream', 'WebTransport'];

/** Tells the listener of each such call. */
export function watchWebCalls(listener: WorkListener): Undo {
  const global = globalThis as Partial<Global>;
  const watcher = new CallWatcher(listener);
  // Read before any patch, so that our own channels are not taken for the run's.
  const Channel = global.BroadcastChannel;
  watchEverywhere(watcher, global);
  // In Node the rest runs on the run's own steps and timers, and waiting would hold those up.
  if (!asyncHooks()) {
    watchInBrowser(watcher, global);
    if (Channel) awaitBroadcasts(watcher, Channel);
  }
  return () => watcher.stop();
}

function watchEverywhere(watcher: CallWatcher, global: Partial<Global>): void {
  const threads = nodeModule<typeof import('node:worker_threads')>('node:worker_threads');
  const nodeCrypto = nodeModule<typeof import('node:crypto')>('node:crypto');
  // Node's too, as jsdom hides it, and from Node 26 on its jobs look synchronous to an async hook.
  for (const subtle of new Set([global.crypto?.subtle, nodeCrypto?.subtle])) {
    watcher.awaitAllResults(subtle);
  }
  watcher.awaitResults(global.Blob?.prototype, BODY_READERS);
  watcher.awaitResults(global.WebAssembly, ['compile', 'instantiate']);
  const portClasses = [global.MessagePort, threads?.MessagePort, threads?.BroadcastChannel];
  for (const Port of new Set(portClasses)) {
    watcher.afterEachCall(Port?.prototype, ['postMessage'], (_, __, [message]: unknown[]) => {
      if (!isJasmineAutoTick(message)) watcher.listener.posted();
    });
  }
  for (const Worker of new Set([global.Worker, threads?.Worker])) {
    watcher.warnOfCalls('a worker', Worker?.prototype, ['postMessage']);
  }
  if (global.navigator?.locks) watchLocks(watcher, global.navigator.locks);
  closeChannelsWithRun(watcher, global);
}

/** In a browser, the loop of Jasmine's `autoTick()` posts messages without end, so no run would ever be idle. */
function isJasmineAutoTick(message: unknown): boolean {
  return message === undefined && !!new Error().stack?.includes('newMacrotask');
}

function watchInBrowser(watcher: CallWatcher, global: Partial<Global>): void {
  watcher.awaitResults(global.Response?.prototype, BODY_READERS);
  watcher.afterEachCall(global.FileReader?.prototype, FILE_READERS, (_, reader) =>
    watcher.awaitEvent(reader, ['loadend']),
  );
  watcher.awaitAllResults(global.caches);
  watcher.awaitResults(global.Cache?.prototype, ['match', 'matchAll', 'put', 'delete', 'keys']);
  watcher.awaitResults(global, ['createImageBitmap']);
  watchIndexedDb(watcher, global);
  watchObservers(watcher, global);
  watcher.warnOfCalls('a worker', global, ['Worker', 'SharedWorker']);
  watcher.warnOfCalls('a real request', global, REQUEST_MAKERS);
}
