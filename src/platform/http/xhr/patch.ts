import { combineUndos } from '../../../base/disposer.js';
import type { Global } from '../../../base/global.js';
import { writeShared } from '../../../base/shared.js';
import { toHttpAddress } from '../../../network/address.js';
import { intercept } from '../../patch.js';
import { toHttpRequest, type HttpRoute } from '../request.js';
import { XhrCall } from './xhr-call.js';

type Method = (...args: unknown[]) => unknown;

interface Opened {
  readonly method: string;
  readonly url: string;
  readonly headers: [string, unknown][];
  /** Set once the request is ours. */
  taken?: { undo(): void };
}

/**
 * Patches the prototype of a global's `XMLHttpRequest`, since libraries copy the class as they load.
 * Returns the undo.
 */
export function patchXhr(global: Global, route: HttpRoute): () => void {
  const prototype = (global as Partial<Global>).XMLHttpRequest?.prototype;
  if (!prototype) return () => {};
  // Copies of the package share this, since they share the patches.
  const opened = (writeShared<{ xhr: WeakMap<object, Opened> }>().xhr ??= new WeakMap());

  const undos = [
    intercept<Method>(prototype, 'open', 'route', (original, xhr, args) => {
      opened.get(xhr as object)?.taken?.undo();
      const result = Reflect.apply(original, xhr, args);
      const isAsync = args.length < 3 || args[2];
      const method = String(args[0]);
      const url = String(args[1]);
      if (isAsync) opened.set(xhr as object, { method, url, headers: [] });
      else opened.delete(xhr as object);
      return result;
    }),
    intercept<Method>(prototype, 'setRequestHeader', 'route', (original, xhr, args) => {
      const result = Reflect.apply(original, xhr, args);
      opened.get(xhr as object)?.headers.push([String(args[0]), args[1]]);
      return result;
    }),
    intercept<Method>(prototype, 'send', 'route', (original, xhr, args) => {
      const passOn = (): unknown => Reflect.apply(original, xhr, args);
      const request = opened.get(xhr as object);
      const address = request && toHttpAddress(request.url, global);
      if (!request || !address) return passOn();
      const head = toHttpRequest(request.method, address, request.headers, 'browser');
      const handler = route(head);
      if (!handler) return passOn();
      const payload = /^(GET|HEAD)$/.test(head.method) ? undefined : args[0];
      const call = new XhrCall(global, xhr as XMLHttpRequest, { payload, passOn });
      request.taken = call;
      call.start();
      // A listener of `loadstart` may have aborted it.
      if (call.isPending) handler.take(call, head);
      return undefined;
    }),
  ];
  return combineUndos(undos);
}
