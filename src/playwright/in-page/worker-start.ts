// Playwright has no init script for workers, so each is started on one that runs ours, and then its own.
import type { WorkerStart } from '../wire.js';

const USE_STRICT = /^\s*(['"])use strict\1/;

export function wrapWorker(start: WorkerStart): void {
  const NativeWorker = Worker;
  const wrapper: typeof Worker = new Proxy(NativeWorker, {
    construct(_, args, newTarget): object {
      const target = newTarget === wrapper ? NativeWorker : newTarget;
      try {
        const url = startingUrl(start, args[0], args[1]?.type === 'module');
        if (url) return Reflect.construct(NativeWorker, [url, ...args.slice(1)], target);
      } catch {
        // The page's policy forbids our URL, or the arguments are bad. The browser says which, below.
      }
      return Reflect.construct(NativeWorker, args, target);
    },
  });
  NativeWorker.prototype.constructor = wrapper;
  globalThis.Worker = wrapper;
}

/** The URL to start the worker on in place of the given one. Gives nothing if we cannot serve one. */
function startingUrl(start: WorkerStart, given: unknown, isModule: boolean): string | undefined {
  if (typeof given !== 'string' && !(given instanceof URL)) return undefined;
  const url = new URL(given, globalThis.document?.baseURI ?? location.href);
  if (url.protocol === 'blob:') return blobWithScript(url, start.script);
  const isSameOrigin = /^https?:$/.test(url.protocol) && url.origin === origin;
  return isSameOrigin ? withMark(url, start.mark, isModule) : undefined;
}

/** The test's process answers a URL with this mark: see workers/worker-script.ts. */
function withMark(url: URL, mark: string, isModule: boolean): string {
  const separator = url.search ? '&' : '';
  const isolation = crossOriginIsolated ? 'isolated-' : '';
  url.search += `${separator}${mark}=${isolation}${isModule ? 'module' : 'classic'}`;
  return url.href;
}

function blobWithScript(url: URL, script: string): string {
  // The Blob is read synchronously, since the application may revoke its URL at once.
  const request = new XMLHttpRequest();
  request.open('GET', url, false);
  request.send();
  const text = request.responseText;
  const parts = [USE_STRICT.test(text) ? "'use strict';" : '', script, text];
  return URL.createObjectURL(new Blob(parts, { type: 'text/javascript' }));
}
