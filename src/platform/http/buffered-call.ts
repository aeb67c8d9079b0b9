import { concatBytes } from '../../base/concat-bytes.js';
import type { HttpCall, ResponseHead } from './request.js';

/** Takes the outcome of a call. */
interface WholeResponseListener {
  respond(head: ResponseHead, body: Uint8Array): void;
  fail(): void;
}

/** A call for a client that takes a response only whole, and handles cookies and redirects itself. */
export class BufferedCall implements HttpCall {
  readonly cookies = false;
  readonly redirect = 'manual';
  redirects = 0;
  payload: unknown;
  isPending = true;
  onAbort: (() => void) | undefined;
  readonly #listener: WholeResponseListener;
  readonly #chunks: Uint8Array[] = [];
  #head: ResponseHead | undefined;

  constructor(payload: unknown, listener: WholeResponseListener) {
    this.payload = payload;
    this.#listener = listener;
  }

  begin(head: ResponseHead): void {
    this.#head = head;
  }

  write(bytes: Uint8Array): void {
    this.#chunks.push(bytes);
  }

  end(): void {
    this.#settle(() => this.#listener.respond(this.#head!, concatBytes(this.#chunks)));
  }

  fail(): void {
    this.#settle(() => this.#listener.fail());
  }

  /** The client has given up. */
  abort(): void {
    this.#settle(() => this.onAbort?.());
  }

  #settle(outcome: () => void): void {
    if (!this.isPending) return;
    this.isPending = false;
    outcome();
  }
}
