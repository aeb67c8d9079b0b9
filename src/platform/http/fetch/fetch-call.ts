import type { Global } from '../../../base/global.js';
import { nodeGlobal, nodeModule } from '../../../base/node-module.js';
import { whenReady } from '../../../base/thenable.js';
import { replaceMembers } from '../../patch.js';
import type { HttpCall, ResponseHead } from '../request.js';
import type { FetchArguments } from './arguments.js';

const STATUSES_WITHOUT_BODY = [204, 205, 304];
const MAX_UNREAD_BYTES = 65_536;

/** Settles the promise that `fetch` has returned. */
interface Settlers {
  resolve(response: Response | Promise<Response>): void;
  reject(error: unknown): void;
}

/** One call of `fetch`. The application gets a real `Response`, whose body comes as the server writes it. */
export class FetchCall implements HttpCall {
  readonly cookies: boolean;
  readonly redirect: RequestRedirect;
  readonly encodings: string;
  redirects = 0;
  payload: unknown;
  isPending = true;
  onAbort: (() => void) | undefined;
  readonly #global: Global;
  readonly #args: FetchArguments;
  readonly #fetchForReal: typeof fetch;
  readonly #promise: Settlers;
  /** Set while the response has a body that is being streamed. */
  #body: ReadableStreamDefaultController | undefined;
  #onPull: (() => void) | undefined;

  constructor(global: Global, args: FetchArguments, fetchForReal: typeof fetch, promise: Settlers) {
    const { request, payload, signal } = args;
    this.#global = global;
    this.#args = args;
    this.#fetchForReal = fetchForReal;
    this.#promise = promise;
    this.payload = payload;
    this.cookies = request.credentials !== 'omit';
    this.redirect = request.redirect ?? 'follow';
    this.encodings = request.url.startsWith('https:') ? 'br, gzip, deflate' : 'gzip, deflate';
    signal?.addEventListener('abort', this.#abort);
  }

  begin({ url, status, statusText, headers }: ResponseHead, wholeText?: string): void {
    if (!this.isPending) return;
    const hasBody = !STATUSES_WITHOUT_BODY.includes(status) && this.#args.request.method !== 'HEAD';
    const body = hasBody ? (wholeText ?? this.#openStream()) : null;
    const response = new this.#Response(body, { status, statusText, headers });
    addOrigin(response, { url, redirected: this.redirects > 0, type: 'basic' });
    if (wholeText !== undefined) {
      // A browser takes tasks to read a body, and `flushServersAsync()` would end before it has.
      replaceMembers(response, {
        text: async () => wholeText,
        json: async () => JSON.parse(wholeText),
      });
    }
    this.#promise.resolve(response);
  }

  write(bytes: Uint8Array): Promise<void> | undefined {
    const body = this.#body;
    if (!body) return undefined;
    body.enqueue(new Uint8Array(bytes));
    if (body.desiredSize! > 0) return undefined;
    return new Promise((resolve) => {
      this.#onPull = resolve;
    });
  }

  end(): void {
    this.#body?.close();
    this.#finish();
  }

  endAsOpaqueRedirect(url: string): void {
    // Only an error has the status 0 and no headers.
    this.#promise.resolve(addOrigin(this.#Response.error(), { url, type: 'opaqueredirect' }));
    this.#finish();
  }

  fail(cause?: unknown): void {
    const messageInNode = this.#body ? 'terminated' : 'fetch failed';
    const message = 'document' in this.#global ? 'Failed to fetch' : messageInNode;
    this.#failWith(new this.#global.TypeError(message, { cause }));
  }

  passOn(): void {
    if (!this.isPending) return;
    this.#finish();
    const { input, init, request, payload } = this.#args;
    // Reading the arguments has used up the body of a `Request`, so that is given again.
    const send = (body: unknown): Promise<Response> =>
      this.#fetchForReal(input, { ...init, headers: request.headers, body: body as BodyInit });
    this.#promise.resolve(whenReady(payload, send) as Promise<Response>);
  }

  /** A test's own `fetch` may come with no `Response`. */
  get #Response(): typeof Response {
    return this.#global.Response ?? nodeGlobal<typeof Response>('Response')!;
  }

  readonly #abort = (): void => {
    this.#failWith(this.#args.signal!.reason);
    this.onAbort?.();
  };

  #failWith(error: unknown): void {
    this.#promise.reject(error);
    this.#body?.error(error);
    this.#finish();
  }

  #finish(): void {
    this.isPending = false;
    this.#body = undefined;
    this.#args.signal?.removeEventListener('abort', this.#abort);
  }

  #openStream(): ReadableStream {
    const Stream =
      this.#global.ReadableStream ??
      nodeModule<typeof import('node:stream/web')>('node:stream/web')!.ReadableStream;
    const source: UnderlyingDefaultSource = {
      start: (controller) => {
        this.#body = controller;
      },
      pull: () => this.#onPull?.(),
      cancel: () => {
        this.#finish();
        this.onAbort?.();
      },
    };
    const size = (bytes: Uint8Array): number => bytes.length;
    return new Stream(source, { highWaterMark: MAX_UNREAD_BYTES, size });
  }
}

/** No constructor can set these members, on a response or on its clones. */
function addOrigin(response: Response, members: Record<string, unknown>): Response {
  const { clone } = response;
  replaceMembers(response, { ...members, clone: () => addOrigin(clone.call(response), members) });
  return response;
}
