// https://xhr.spec.whatwg.org/#the-send()-method
import { copyToArrayBuffer } from '../../base/bytes.js';
import type { Global } from '../../base/global.js';
import { parseJson } from '../../base/json.js';
import { octetsToBytes, toOctets } from '../../base/octets.js';
import { shadow } from '../../base/shadow.js';
import { TEXT_PLAIN, type HttpExchange } from '../router.js';

const [UNSENT, HEADERS_RECEIVED, LOADING, DONE] = [0, 2, 3, 4];

interface Sent {
  url: string;
  body: string;
  passOn(): unknown;
}

/** Plays the network for an opened `XMLHttpRequest`. `undo` frees it for its next `open()`. */
export function takeOver(
  global: Global,
  xhr: XMLHttpRequest,
  sent: Sent,
): HttpExchange & { undo(): void } {
  let pending = true;
  const undos: (() => void)[] = [];
  const show = (members: Record<string, unknown>): void => void undos.unshift(shadow(xhr, members));
  const fire = (type: string): void =>
    void xhr.dispatchEvent(new (global.ProgressEvent ?? global.Event)(type));

  function moveTo(readyState: number): void {
    show({ readyState });
    xhr.dispatchEvent(new global.Event('readystatechange'));
  }

  function finish(type: string): void {
    pending = false;
    moveTo(DONE);
    fire(type);
    fire('loadend');
  }

  function undo(): void {
    pending = false;
    for (const each of undos.splice(0)) each();
  }

  function abort(): void {
    if (pending) {
      exchange.onAbort?.();
      finish('abort');
    }
    show({ readyState: UNSENT, status: 0 });
  }

  show({ abort });
  const exchange: HttpExchange & { undo(): void } = {
    body: sent.body,
    get pending(): boolean {
      return pending;
    },
    respond(status, body, type = TEXT_PLAIN): void {
      if (!pending) return;
      pending = false;
      show({
        status,
        responseURL: sent.url,
        getResponseHeader: (name: string) => (/^content-type$/i.test(name) ? type : null),
        getAllResponseHeaders: () => `content-type: ${type}\r\n`,
      });
      moveTo(HEADERS_RECEIVED);
      show({ responseText: body, response: toResponse(global, xhr.responseType, body) });
      moveTo(LOADING);
      if (xhr.readyState === LOADING) finish('load');
    },
    fail(): void {
      if (pending) finish('error');
    },
    passOn(): void {
      if (!pending) return;
      undo();
      sent.passOn();
    },
    undo,
  };
  return exchange;
}

function toResponse(global: Global, type: XMLHttpRequestResponseType, body: string): unknown {
  if (type === 'arraybuffer') return copyToArrayBuffer(octetsToBytes(toOctets(body)), global);
  if (type === 'blob') return new global.Blob([body]);
  return type === 'json' ? (parseJson(body) ?? null) : body;
}
