import type { Global } from '../../base/global.js';
import { nodeModule } from '../../base/node-module.js';
import { shadow } from '../../base/shadow.js';
import type { StreamedExchange } from '../router.js';

const WITHOUT_BODY = [204, 205, 304];

/** A `fetch` whose bodies go as they come, both ways. */
export function fetchStreamed(
  global: Global,
  { body, signal, credentials, redirect = 'follow' }: RequestInit,
  handle: (exchange: StreamedExchange) => void,
): Promise<Response> {
  const web = nodeModule<typeof import('node:stream/web')>('node:stream/web');
  const Stream = global.ReadableStream ?? web!.ReadableStream;
  return new Promise((resolve, reject) => {
    if (signal?.aborted) return reject(signal.reason);
    let reader: ReadableStreamDefaultController | undefined;
    function settle(outcome?: (it: ReadableStreamDefaultController) => void): void {
      signal?.removeEventListener('abort', abort);
      if (reader) outcome?.(reader);
      reader = undefined;
    }
    function fail(error: unknown): void {
      reject(error);
      settle((it) => it.error(error));
    }
    function abort(): void {
      fail(signal!.reason);
      exchange.onAbort?.();
    }
    const exchange: StreamedExchange = {
      payload: body,
      cookies: credentials !== 'omit',
      redirect,
      redirects: 0,
      begin({ url, status, statusText, headers }): void {
        const stream = new Stream({
          start: (controller) => void (reader = controller),
          cancel: () => (settle(), exchange.onAbort?.()),
        });
        const content = WITHOUT_BODY.includes(status) ? null : stream;
        const response = new global.Response(content, { status, statusText, headers });
        shadow(response, { url, redirected: exchange.redirects > 0 });
        resolve(response);
      },
      write: (bytes) => reader?.enqueue(new Uint8Array(bytes)),
      end: () => settle((it) => it.close()),
      fail: () => fail(new global.TypeError('Failed to fetch')),
    };
    signal?.addEventListener('abort', abort);
    handle(exchange);
  });
}
