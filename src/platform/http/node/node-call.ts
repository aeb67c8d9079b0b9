import { isBytes } from '../../../base/bytes.js';
import { concatBytes } from '../../../base/concat-bytes.js';
import { nodeBuffer } from '../../node/client/frames.js';
import { joinHeaders, writeResponseHead } from '../../node/client/http-head.js';
import { createMemorySocket, networkError } from '../../node/client/memory-socket.js';
import { createMemoryRequest } from '../../node/http/memory-request.js';
import type { NodeCall, Router } from '../../node/router.js';
import { intercept } from '../../patch.js';
import type { HttpCall, HttpHandler, HttpRequest, ResponseHead } from '../request.js';
import { hurryTimers } from './prompt-timers.js';

type ClientRequest = import('node:http').ClientRequest;

/** Makes a Node client's request in memory, and gives it to the handler when the client has ended it. */
export function requestInMemory(
  router: Router,
  args: NodeCall,
  request: HttpRequest,
  handler: HttpHandler,
): ClientRequest {
  const call = new ClientRequestCall();
  const clientRequest = createMemoryRequest(router, args, call.socket, () =>
    handler.take(call, request),
  );
  call.watch(clientRequest);
  hurryTimers(args, clientRequest, (callback) =>
    Promise.resolve()
      .then(callback)
      .catch((error) => router.network.report(error)),
  );
  return clientRequest;
}

/** Writes the response to the socket of Node's own `ClientRequest`, which parses it. */
class ClientRequestCall implements HttpCall {
  readonly cookies = false;
  readonly redirect = 'manual';
  readonly socket = createMemorySocket({ hungUp: () => this.#abort() });
  redirects = 0;
  onAbort: (() => void) | undefined;
  readonly #body: Uint8Array[] = [];
  #request: ClientRequest | undefined;
  /** A response that was known as a whole is `written` with its head. */
  #state: 'waiting' | 'streaming' | 'written' | 'over' = 'waiting';

  get payload(): Uint8Array {
    return concatBytes(this.#body);
  }

  get isPending(): boolean {
    return this.#state !== 'over' && !this.#request?.destroyed;
  }

  /** Collects the body as the client gives it, and not as it is framed on the wire. */
  watch(request: ClientRequest): void {
    this.#request = request;
    for (const name of ['write', 'end']) {
      intercept<(...args: unknown[]) => unknown>(request, name, 'read', (original, self, args) => {
        const [chunk, second] = args;
        const encoding = typeof second === 'string' ? (second as BufferEncoding) : undefined;
        if (typeof chunk === 'string' || isBytes(chunk)) {
          this.#body.push(nodeBuffer().Buffer.from(chunk as string, encoding));
        }
        return Reflect.apply(original, self, args);
      });
    }
  }

  begin({ status, headers: pairs }: ResponseHead, wholeText?: string): void {
    if (this.#state !== 'waiting') return;
    const { Buffer } = nodeBuffer();
    const headers = joinHeaders(pairs);
    const body = Buffer.from(wholeText ?? '');
    if (wholeText !== undefined) headers['Content-Length'] = `${body.length}`;
    this.#state = wholeText === undefined ? 'streaming' : 'written';
    this.socket.feed(Buffer.concat([writeResponseHead({ status, headers }), body]));
  }

  write(bytes: Uint8Array): void {
    if (this.#state === 'streaming') this.socket.feed(nodeBuffer().Buffer.from(bytes));
  }

  end(): void {
    if (this.#state === 'over') return;
    this.#state = 'over';
    this.socket.finish();
  }

  /** A response that has no length cannot be told to have failed, so it just ends. */
  fail(): void {
    if (this.#state !== 'waiting') return this.end();
    this.#state = 'over';
    this.socket.destroy(networkError());
  }

  #abort(): void {
    if (this.#state === 'over' || this.#state === 'written') return;
    this.#state = 'over';
    this.onAbort?.();
  }
}
