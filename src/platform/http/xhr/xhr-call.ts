// https://xhr.spec.whatwg.org/#the-send()-method
import { copyToArrayBuffer } from '../../../base/bytes.js';
import { concatBytes } from '../../../base/concat-bytes.js';
import { Disposer } from '../../../base/disposer.js';
import { octetsToText } from '../../../base/encodings.js';
import type { Global } from '../../../base/global.js';
import { parseJson } from '../../../base/json.js';
import { toOctets } from '../../../base/octets.js';
import type { Cancel } from '../../../base/real-clock.js';
import { afterDelayOnTestClock } from '../../../base/test-clock.js';
import { activeRouter } from '../../node/router.js';
import { replaceMember, saveMember } from '../../patch.js';
import type { HttpCall, ResponseHead } from '../request.js';

const UNSENT = 0;
const HEADERS_RECEIVED = 2;
const LOADING = 3;
const DONE = 4;

/** Plays the network for an opened `XMLHttpRequest`. */
export class XhrCall implements HttpCall {
  readonly cookies = true;
  readonly redirect = 'follow';
  redirects = 0;
  payload: unknown;
  isPending = true;
  onAbort: (() => void) | undefined;
  readonly #global: Global;
  readonly #xhr: XMLHttpRequest;
  readonly #sendForReal: () => unknown;
  /** The members that this call has put on the object, to be taken off for its next `open()`. */
  readonly #shown = new Set<string>();
  readonly #patches = new Disposer();
  #cancelTimeout: Cancel | undefined;
  #chunks: Uint8Array[] = [];
  #head: ResponseHead | undefined;
  #isUploading = false;

  constructor(global: Global, xhr: XMLHttpRequest, sent: { payload: unknown; passOn(): unknown }) {
    this.#global = global;
    this.#xhr = xhr;
    this.#sendForReal = sent.passOn;
    this.payload = sent.payload;
    this.#show({ abort: () => this.#abort() });
  }

  start(): void {
    const { timeout } = this.#xhr;
    if (timeout > 0) {
      this.#cancelTimeout = afterDelayOnTestClock(timeout, () => this.#giveUp('timeout'));
      activeRouter()?.network.atEnd(this.#cancelTimeout);
    }
    this.#fire('loadstart');
    this.#isUploading = this.isPending && this.payload != null;
    if (this.#isUploading) this.#fireOn(this.#xhr.upload, 'loadstart', 0, 0);
  }

  uploaded(length: number): void {
    this.#endUpload(['progress', 'load'], length);
  }

  begin(head: ResponseHead): void {
    if (!this.isPending) return;
    this.#head = head;
    const { url, status, statusText } = head;
    const shown = [...new Set(head.headers.map(([name]) => name.toLowerCase()))]
      .filter((name) => name !== 'set-cookie')
      .sort();
    this.#show({
      status,
      statusText,
      responseURL: url,
      getResponseHeader: (name: string) =>
        shown.includes(name.toLowerCase()) ? this.#header(name.toLowerCase()) : null,
      getAllResponseHeaders: () => shown.map((it) => `${it}: ${this.#header(it)}\r\n`).join(''),
    });
    this.#moveTo(HEADERS_RECEIVED);
  }

  write(bytes: Uint8Array): void {
    if (!this.isPending) return;
    this.#chunks.push(bytes);
    if (/^(text)?$/.test(this.#xhr.responseType)) this.#showBody();
    this.#moveTo(LOADING);
    if (this.isPending) this.#fire('progress');
  }

  end(): void {
    if (!this.isPending) return;
    this.#showBody();
    this.#finish('load');
  }

  fail(): void {
    if (this.isPending) this.#finish('error');
  }

  passOn(): void {
    if (!this.isPending) return;
    this.undo();
    // The application has had its `loadstart`.
    const options = { capture: true, once: true };
    this.#xhr.addEventListener('loadstart', (event) => event.stopImmediatePropagation(), options);
    this.#sendForReal();
  }

  /** Frees the object for its next `open()`. */
  undo(): void {
    this.isPending = false;
    this.#cancelTimeout?.();
    this.#patches.dispose();
    this.#shown.clear();
  }

  #abort(): void {
    this.#giveUp('abort');
    // A listener may have opened it again.
    if (this.#shown.size > 0) this.#show({ readyState: UNSENT, status: 0 });
  }

  #giveUp(type: string): void {
    if (!this.isPending) return;
    this.onAbort?.();
    this.#finish(type);
  }

  #finish(type: string): void {
    this.isPending = false;
    this.#cancelTimeout?.();
    if (type !== 'load') {
      this.#head = undefined;
      this.#chunks = [];
      this.#show({ status: 0, statusText: '', responseText: '' });
    }
    this.#moveTo(DONE);
    this.#endUpload([type], 0);
    this.#fire(type);
    this.#fire('loadend');
  }

  #header(wanted: string): string {
    const found = this.#head?.headers.filter(([name]) => name.toLowerCase() === wanted) ?? [];
    return found.map(([, value]) => value).join(', ');
  }

  #showBody(): void {
    const { responseType } = this.#xhr;
    const bytes = concatBytes(this.#chunks) as Uint8Array<ArrayBuffer>;
    if (responseType === 'arraybuffer') {
      return this.#show({ response: copyToArrayBuffer(bytes, this.#global) });
    }
    if (responseType === 'blob') {
      const type = this.#header('content-type');
      return this.#show({ response: new this.#global.Blob([bytes], { type }) });
    }
    const octets = toOctets(bytes);
    // A chunk may end inside a character.
    const text =
      octetsToText(octets) ??
      octetsToText(octets.replace(/[\xc0-\xff][\x80-\xbf]*$/, '')) ??
      octets;
    this.#show({
      responseText: text,
      response: responseType === 'json' ? (parseJson(text) ?? null) : text,
    });
  }

  #show(members: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(members)) {
      if (!this.#shown.has(name)) this.#patches.add(saveMember(this.#xhr, name));
      this.#shown.add(name);
      replaceMember(this.#xhr, name, value);
    }
  }

  #moveTo(readyState: number): void {
    this.#show({ readyState });
    this.#xhr.dispatchEvent(new this.#global.Event('readystatechange'));
  }

  #fire(type: string): void {
    const loaded = this.#chunks.reduce((sum, { length }) => sum + length, 0);
    this.#fireOn(this.#xhr, type, loaded, Number(this.#header('content-length')));
  }

  #endUpload(types: string[], length: number): void {
    if (!this.#isUploading) return;
    this.#isUploading = false;
    for (const type of [...types, 'loadend']) this.#fireOn(this.#xhr.upload, type, length, length);
  }

  #fireOn(target: EventTarget | undefined, type: string, loaded: number, total: number): void {
    const Progress = this.#global.ProgressEvent ?? this.#global.Event;
    target?.dispatchEvent(new Progress(type, { loaded, total, lengthComputable: total > 0 }));
  }
}
