import type { Global } from '../../../base/global.js';
import { isObject } from '../../../base/json.js';
import { toHttpAddress } from '../../../network/address.js';
import { intercept, replaceMembers } from '../../patch.js';
import { TEXT_PLAIN, toHttpRequest, type HttpExchange, type RouteHttp } from '../request.js';
import { fetchStreamed } from './fetch-call.js';

type FetchRequest = globalThis.Request;

/** Patches a global's `fetch`, if it has one. Returns the undo. */
export function patchFetch(global: Global, route: RouteHttp): () => void {
  return intercept<typeof fetch>(global, 'fetch', 'route', (original, self, args) => {
    const passOn = (): Promise<Response> => Reflect.apply(original, self, args);
    const [input, init] = args;
    const given = (isObject(input) && 'url' in input ? input : {}) as Partial<FetchRequest>;
    const address = toHttpAddress(given.url ?? String(input), global);
    if (!address) return passOn();
    const headers = [...toEntries(init?.headers ?? given.headers)];
    const request = toHttpRequest(
      init?.method ?? given.method ?? 'GET',
      address,
      headers,
      'browser',
    );
    const handle = route(request);
    if (!handle) return passOn();

    if (handle.streamed) return fetchStreamed(global, request, args, handle.streamed);
    const signal = init?.signal ?? given.signal;
    // It may be passed on later, when the application has changed these for its next request.
    if (init) {
      args = [
        input,
        { ...init, ...(init.headers && { headers: headers as string[][] as HeadersInit }) },
      ];
    }
    return new Promise<Response>((resolve, reject) => {
      if (signal?.aborted) return reject(signal.reason);
      let pending = true;
      let exchange: HttpExchange | undefined;
      const abort = (): void => {
        if (pending) exchange?.onAbort?.();
        settle(() => reject(signal!.reason));
      };
      function settle(outcome: () => void): void {
        signal?.removeEventListener('abort', abort);
        if (pending) outcome();
        pending = false;
      }
      signal?.addEventListener('abort', abort);

      const send = (body: string): void =>
        handle(
          (exchange = {
            body,
            get pending(): boolean {
              return pending;
            },
            respond: (...answer) =>
              settle(() => resolve(toResponse(global, request.url, ...answer))),
            fail: () => settle(() => reject(new global.TypeError('Failed to fetch'))),
            passOn: () => settle(() => resolve(passOn())),
          }),
        );
      const body = init?.body ?? (given.body ? undefined : '');
      if (typeof body === 'string') send(body);
      else (body ? new global.Response(body) : given.clone!()).text().then(send, reject);
    });
  });
}

function toEntries(headers: HeadersInit = {}): Iterable<[string, unknown]> {
  return Symbol.iterator in headers
    ? (headers as Iterable<[string, string]>)
    : Object.entries(headers);
}

function toResponse(
  global: Global,
  url: string,
  status: number,
  body: string,
  type = TEXT_PLAIN,
): Response {
  const headers = { 'Content-Type': type };
  // A test's own `fetch` may come with no `Response`.
  const response =
    'Response' in global
      ? new global.Response(status === 204 ? null : body, { status, headers })
      : { status, ok: status < 300, statusText: '', headers: new Map([['content-type', type]]) };
  // Promises alone: reading the stream would take tasks, and `flushServersAsync()` would end first.
  replaceMembers(response, { url, text: async () => body, json: async () => JSON.parse(body) });
  return response as Response;
}
