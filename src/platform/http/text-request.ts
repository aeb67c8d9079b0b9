// The protocol servers deal in short texts. This gives them an `HttpCall` in those terms.
import { isBlob, isBytes, readBlob, tagOf, viewOf } from '../../base/bytes.js';
import { octetsToText } from '../../base/encodings.js';
import { octetsToBytes, toOctets } from '../../base/octets.js';
import { utf8Length } from '../../base/text.js';
import { isThenable } from '../../base/thenable.js';
import type { HttpCall, HttpRequest, HttpRoute, ResponseHead } from './request.js';

export const TEXT_PLAIN = 'text/plain; charset=UTF-8';

/** A request whose body has been read as text, and that is answered with text. */
export class TextRequest {
  readonly body: string;
  readonly #call: HttpCall;
  readonly #request: HttpRequest;
  #isStreaming = false;

  constructor(call: HttpCall, request: HttpRequest, body: string) {
    this.body = body;
    this.#call = call;
    this.#request = request;
  }

  /** Whether the client still waits. */
  get pending(): boolean {
    return this.#call.isPending;
  }

  /** Only a Node client reads a protocol's response in parts. */
  get canStream(): boolean {
    return this.#request.via === 'node';
  }

  set onAbort(listener: () => void) {
    this.#call.onAbort = listener;
  }

  /** Sends a whole response. After `stream()`, it only ends the one that has begun. */
  respond(status: number, body: string, contentType = TEXT_PLAIN): void {
    const call = this.#call;
    if (!this.#isStreaming) {
      call.uploaded?.(utf8Length(this.body));
      call.begin(this.#head(status, contentType), body);
      if (body) void call.write(toUtf8(body));
    }
    call.end();
  }

  /** Sends a part of a 200 response, and leaves that open. */
  stream(chunk: string, contentType: string): void {
    if (!this.#isStreaming) this.#call.begin(this.#head(200, contentType));
    this.#isStreaming = true;
    void this.#call.write(toUtf8(chunk));
  }

  /** A network error. */
  fail(): void {
    this.#call.fail();
  }

  /** Makes the real request after all. */
  passOn(): void {
    this.#call.passOn?.();
  }

  #head(status: number, contentType: string): ResponseHead {
    const { url } = this.#request;
    return { url, status, statusText: '', headers: [['Content-Type', contentType]] };
  }
}

export type TextHandler = (request: TextRequest) => void;
export type TextRoute = (request: HttpRequest) => TextHandler | undefined;

export function toHttpRoute(route: TextRoute): HttpRoute {
  return (request) => {
    const handle = route(request);
    if (!handle) return undefined;
    return {
      take(call): void {
        const handleWith = (body: string): void => handle(new TextRequest(call, request, body));
        const body = readText(call.payload);
        if (typeof body === 'string') handleWith(body);
        else body.then(handleWith, (error) => call.fail(error));
      },
    };
  };
}

const toUtf8 = (text: string): Uint8Array => octetsToBytes(toOctets(text));

/** At once where that is possible, so that the request keeps its place among the steps. */
function readText(payload: unknown): string | Promise<string> {
  if (isThenable(payload)) return Promise.resolve(payload).then(readText);
  if (isBlob(payload)) return readBlob(payload, globalThis).then(readText);
  if (isBytes(payload)) {
    const octets = toOctets(viewOf(payload));
    return octetsToText(octets) ?? octets;
  }
  if (tagOf(payload) === 'ReadableStream') return new Response(payload as ReadableStream).text();
  return String(payload ?? '');
}
