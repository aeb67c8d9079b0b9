import { patchFetch } from '../../platform/http/fetch/patch.js';
import type { HttpRequest } from '../../platform/http/request.js';
import { toHttpRoute, type TextRequest, type TextRoute } from '../../platform/http/text-request.js';
import { patchXhr } from '../../platform/http/xhr/patch.js';
import type { RequestMessageToPage } from '../wire.js';
import { NAVIGATOR_INFO } from './navigator-info.js';
import type { TestProcess } from './test-process.js';

/** The requests of Socket.IO, SignalR and SockJS. Only these wait to hear whether a server takes them. */
const PROTOCOL_REQUESTS = [
  /[?&]transport=polling/,
  /\/negotiate\?(.*&)?negotiateVersion=/,
  /\/(info|xhr|xhr_send|xhr_streaming)\?(.*&)?t=\d+/,
];

/** Patches this realm's `fetch` and XHR, and offers their requests to the test's protocol servers. */
export class PageRequests {
  readonly #pending = new Map<number, TextRequest>();
  readonly #testProcess: TestProcess;
  #lastId = 0;

  constructor(testProcess: TestProcess) {
    this.#testProcess = testProcess;
    const route = toHttpRoute((head) => this.#route(head));
    patchXhr(globalThis, route);
    patchFetch(globalThis, route);
  }

  receive(message: RequestMessageToPage): void {
    const request = this.#pending.get(message.id);
    this.#pending.delete(message.id);
    switch (message.type) {
      case 'response':
        return request?.respond(message.status, message.body, message.contentType);
      case 'failRequest':
        return request?.fail();
      case 'useRealRequest':
        return request?.passOn();
    }
  }

  #route({ method, url, headers }: HttpRequest): ReturnType<TextRoute> {
    if (!PROTOCOL_REQUESTS.some((pattern) => pattern.test(url))) return undefined;
    return (request) => {
      const id = ++this.#lastId;
      this.#pending.set(id, request);
      request.onAbort = (): void => this.#testProcess.send({ type: 'abortRequest', id });
      this.#testProcess.send({
        type: 'request',
        id,
        method,
        url,
        headers,
        body: request.body,
        navigator: NAVIGATOR_INFO,
      });
    };
  }
}
