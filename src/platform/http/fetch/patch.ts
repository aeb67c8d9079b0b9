import type { Undo } from '../../../base/disposer.js';
import type { Global } from '../../../base/global.js';
import { isObject } from '../../../base/json.js';
import { toHttpAddress } from '../../../network/address.js';
import { bindToHost, currentHost } from '../../../network/current-host.js';
import { isServerProcess } from '../../../network/server-process.js';
import { intercept } from '../../patch.js';
import { toHttpRequest, type HttpRequest, type HttpRoute } from '../request.js';
import { readFetchArguments } from './arguments.js';
import { FetchCall } from './fetch-call.js';

/** Patches a global's `fetch`, if it has one. */
export function patchFetch(global: Global, route: HttpRoute): Undo {
  return intercept<typeof fetch>(global, 'fetch', 'route', (original, self, args) => {
    const fetchForReal: typeof fetch = (...given) => Reflect.apply(original, self, given);
    const request = peekAtRequest(global, args);
    const handler = request && route(request);
    if (!request || !handler) return unlessServerDies(fetchForReal(...args));

    // What this throws rejects the promise, as the platform's `fetch` has it.
    return new Promise<Response>((resolve, reject) => {
      const read = readFetchArguments(global, request.url, args);
      if (read.signal?.aborted) throw read.signal.reason;
      const call = new FetchCall(global, read, fetchForReal, { resolve, reject });
      const { method, headers } = read.request;
      handler.take(call, toHttpRequest(method, request.address, headers, 'browser'));
    });
  });
}

/** A server that has crashed meanwhile hears nothing of a real request's outcome. */
function unlessServerDies(response: Promise<Response>): Promise<Response> {
  if (!isServerProcess(currentHost())) return response;
  return new Promise((resolve, reject) => {
    Promise.resolve(response).then(bindToHost(resolve), bindToHost(reject));
  });
}

/** Enough of the request to route it. The arguments are left untouched, as it may stay real. */
function peekAtRequest(
  global: Global,
  [input, init]: Parameters<typeof fetch>,
): HttpRequest | undefined {
  const given = (isObject(input) && 'url' in input ? input : {}) as Partial<Request>;
  const address = toHttpAddress(given.url ?? String(input), global);
  if (!address) return undefined;
  const headers = headerEntries(init?.headers ?? given.headers);
  return toHttpRequest(init?.method ?? given.method ?? 'GET', address, headers, 'browser');
}

function headerEntries(headers: HeadersInit = {}): Iterable<[string, unknown]> {
  return Symbol.iterator in headers
    ? (headers as Iterable<[string, string]>)
    : Object.entries(headers);
}
