// Playwright has no init script for workers, so each is started on one that runs ours, and then its own.
import type { WorkerStart } from '../wire.js';

const STRICT = /^\s*(['"])use strict\1/;

export function wrapWorker(start: WorkerStart): void {
  const Native = Worker;
  const wrapper: typeof Worker = new Proxy(Native, {
    construct(_, args, newTarget): object {
      const target = newTarget === wrapper ? Native : newTarget;
      try {
        const url = startingPoint(start, args[0], args[1]?.type === 'module');
        if (url) return Reflect.construct(Native, [url, ...args.slice(1)], target);
      } catch {
        // The page's policy forbids it, or the arguments are bad: the browser is to say which.
      }
      return Reflect.construct(Native, args, target);
    },
  });
  globalThis.Worker = Native.prototype.constructor = wrapper;
}

function startingPoint(
  { script, mark }: WorkerStart,
  given: unknown,
  isModule: boolean,
): string | undefined {
  if (typeof given !== 'string' && !(given instanceof URL)) return undefined;
  const url = new URL(given, globalThis.document?.baseURI ?? location.href);
  if (url.protocol !== 'blob:') {
    if (!/^https?:$/.test(url.protocol) || url.origin !== origin) return undefined;
    url.search += `${url.search ? '&' : ''}${mark}=${crossOriginIsolated ? 'isolated-' : ''}${isModule ? 'module' : 'classic'}`;
    return url.href;
  }
  // Read now, as the application may revoke it at once.
  const request = new XMLHttpRequest();
  request.open('GET', url, false);
  request.send();
  const text = request.responseText;
  const parts = [STRICT.test(text) ? "'use strict';" : '', script, text];
  return URL.createObjectURL(new Blob(parts, { type: 'text/javascript' }));
}
