import type { Global } from '../../../base/global.js';
import { nodeGlobal, nodeModule } from '../../../base/node-module.js';
import { replaceMembers } from '../../patch.js';
import {
  toHttpRequest,
  type HttpHandler,
  type HttpRequest,
  type StreamedExchange,
} from '../request.js';

const WITHOUT_BODY = [204, 205, 304];
const UNREAD_BYTES = 65_536;

/** A `fetch` whose bodies go as they come, both ways. The platform's `Request` reads its arguments. */
export function fetchStreamed(
  global: Global,
  { address, url: href }: HttpRequest,
  [input, init]: Parameters<typeof fetch>,
  handle: NonNullable<HttpHandler['streamed']>,
): Promise<Response> {
  const web = nodeModule<typeof import('node:stream/web')>('node:stream/web');
  const Stream = global.ReadableStream ?? web!.ReadableStream;
  const given = 'url' in Object(input) ? (input as Request) : undefined;
  const signal = init?.signal === undefined ? given?.signal : init.signal;

  return new Promise((resolve, reject) => {
    const [request, payload] = readArguments(global, given ?? href, init);
    const head = toHttpRequest(request.method, address, request.headers, 'browser');
    if (signal?.aborted) return reject(signal.reason);
    let reader: ReadableStreamDefaultController | undefined;
    let onPull: (() => void) | undefined;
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
      payload,
      cookies: request.credentials !== 'omit',
      redirect: request.redirect ?? 'follow',
      redirects: 0,
      encodings: href.startsWith('https:') ? 'br, gzip, deflate' : 'gzip, deflate',
      begin({ url, status, statusText, headers }): void {
        const source: UnderlyingDefaultSource = {
          start: (controller) => void (reader = controller),
          pull: () => onPull?.(),
          cancel: () => (settle(), exchange.onAbort?.()),
        };
        const size = (bytes: Uint8Array): number => bytes.length;
        const isEmpty = WITHOUT_BODY.includes(status) || head.method === 'HEAD';
        const body = isEmpty ? null : new Stream(source, { highWaterMark: UNREAD_BYTES, size });
        const response = new global.Response(body, { status, statusText, headers });
        resolve(withOrigin(response, { url, redirected: exchange.redirects > 0, type: 'basic' }));
      },
      write(bytes): Promise<void> | void {
        reader?.enqueue(new Uint8Array(bytes));
        if (reader && reader.desiredSize! <= 0) return new Promise((pull) => (onPull = pull));
      },
      end: () => settle((it) => it.close()),
      fail(cause): void {
        const inNode = reader ? 'terminated' : 'fetch failed';
        fail(new global.TypeError('document' in global ? 'Failed to fetch' : inNode, { cause }));
      },
    };
    signal?.addEventListener('abort', abort);
    handle(exchange, head);
  });
}

/** The request, and its body: as it was given, as a stream, or as a promise of its bytes. */
function readArguments(
  global: Global,
  input: Request | string,
  init: RequestInit | undefined,
): [Request, unknown] {
  // A test's own `fetch` may come with no `Request`.
  const Class = global.Request ?? nodeGlobal<typeof Request>('Request')!;
  // The signal, and a form or a Blob, may be of a realm that this class does not know.
  const { body } = init ?? {};
  const isKept = body != null && !(Symbol.asyncIterator in Object(body));
  const request = new Class(input, { ...init, signal: null, ...(isKept && { body: undefined }) });
  if (/^(GET|HEAD)$/.test(request.method)) {
    // For its own exception.
    if (isKept) new Class(request, { body: 'any' });
    return [request, undefined];
  }
  if (isKept || request.body === null) return [request, body];
  if (body) return [request, request.body ?? body];
  try {
    // This is refused for a stream alone, and nothing else tells one from a body that has a length.
    return [request, new Class(request, { method: 'POST', mode: 'no-cors' }).arrayBuffer()];
  } catch {
    return [request, request.body];
  }
}

/** No constructor can set these. */
function withOrigin(response: Response, members: object): Response {
  const { clone } = response;
  replaceMembers(response, { ...members, clone: () => withOrigin(clone.call(response), members) });
  return response;
}
