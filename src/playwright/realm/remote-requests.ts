import { toHttpAddress } from '../../network/address.js';
import { BufferedCall } from '../../platform/http/buffered-call.js';
import { toHttpRequest, type ResponseHead } from '../../platform/http/request.js';
import { TEXT_PLAIN } from '../../platform/http/text-request.js';
import { routeHttp } from '../../servers/http-routes.js';
import type { RealmPlace } from '../browser-headers.js';
import type { ContextNetwork } from '../context-network.js';
import type { RequestMessage, RequestMessageToPage } from '../wire.js';

/** A realm's HTTP requests to the protocol servers, such as Socket.IO's polls. */
export class RemoteRequests {
  /** The requests that have no answer yet, by their id. */
  readonly #pending = new Map<number, BufferedCall>();
  readonly #network: ContextNetwork;
  readonly #place: RealmPlace;
  readonly #send: (message: RequestMessageToPage) => void;

  constructor(
    network: ContextNetwork,
    place: RealmPlace,
    send: (message: RequestMessageToPage) => void,
  ) {
    this.#network = network;
    this.#place = place;
    this.#send = send;
  }

  start({ id, method, url, headers, body, navigator }: RequestMessage): void {
    const sent = this.#network.browserHeaders.headersFrom(this.#place, navigator, headers);
    const request = toHttpRequest(method, toHttpAddress(url)!, Object.entries(sent), 'browser');
    const handler = routeHttp(request);
    if (!handler) return this.#send({ type: 'useRealRequest', id });
    if (this.#network.isOffline) return this.#send({ type: 'failRequest', id });

    const call = new BufferedCall(body || undefined, {
      respond: (head, bytes) => this.#answer(toResponseMessage(id, head, bytes)),
      fail: () => this.#answer({ type: 'failRequest', id }),
    });
    this.#pending.set(id, call);
    handler.take(call, request);
  }

  abort(id: number): void {
    const call = this.#pending.get(id);
    this.#pending.delete(id);
    call?.abort();
  }

  abortAll(): void {
    for (const id of [...this.#pending.keys()]) this.abort(id);
  }

  #answer(message: RequestMessageToPage): void {
    this.#pending.delete(message.id);
    this.#network.whenOnline(() => this.#send(message));
  }
}

function toResponseMessage(
  id: number,
  { status, headers }: ResponseHead,
  bytes: Uint8Array,
): RequestMessageToPage {
  const [, contentType = TEXT_PLAIN] =
    headers.find(([name]) => name.toLowerCase() === 'content-type') ?? [];
  return { type: 'response', id, status, body: Buffer.from(bytes).toString(), contentType };
}
