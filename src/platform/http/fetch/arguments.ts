import type { Global } from '../../../base/global.js';
import { nodeGlobal } from '../../../base/node-module.js';

/** The arguments of one call of `fetch`. */
export interface FetchArguments {
  /** As the platform has read them, less the signal, and perhaps the body. */
  readonly request: Request;
  readonly signal: AbortSignal | null | undefined;
  /** The body: as it was given, as a stream, or as a promise of its bytes. */
  readonly payload: unknown;
  readonly input: Request | string;
  /** A copy, as the application may change its own for the next request. */
  readonly init: RequestInit;
}

/** Has the platform's own `Request` read and check the arguments. `url` is their absolute URL. */
export function readFetchArguments(
  global: Global,
  url: string,
  [first, given]: Parameters<typeof fetch>,
): FetchArguments {
  const givenRequest = 'url' in Object(first) ? (first as Request) : undefined;
  const input = givenRequest ?? url;
  const init = { ...given };
  const signal = init.signal === undefined ? givenRequest?.signal : init.signal;

  // A test's own `fetch` may come with no `Request`.
  const RequestClass = global.Request ?? nodeGlobal<typeof Request>('Request')!;
  // The signal, a form or a Blob may be of a realm that this class does not know, so it is not given those.
  const isBodyKeptOut = init.body != null && !(Symbol.asyncIterator in Object(init.body));
  const body = isBodyKeptOut ? undefined : init.body;
  const request = new RequestClass(input, { ...init, signal: null, body });

  if (request.method === 'GET' || request.method === 'HEAD') {
    // Such a request may have no body, and this throws the platform's own exception for that.
    if (isBodyKeptOut) new RequestClass(request, { body: 'any' });
    return { request, signal, input, init, payload: undefined };
  }
  const payload = isBodyKeptOut ? init.body : bodyOf(RequestClass, request, init);
  return { request, signal, input, init, payload };
}

function bodyOf(RequestClass: typeof Request, request: Request, init: RequestInit): unknown {
  if (request.body === null) return undefined;
  if (init.body) return request.body ?? init.body;
  try {
    // The mode `no-cors` is refused for a stream alone. Nothing else tells one from a body with a length.
    return new RequestClass(request, { method: 'POST', mode: 'no-cors' }).arrayBuffer();
  } catch {
    return request.body;
  }
}
