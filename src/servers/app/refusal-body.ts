import { nodeBuffer } from '../../platform/node/client/frames.js';
import type { HeaderPairs } from '../../platform/node/client/http-head.js';
import { headerValue } from '../../platform/node/http/upgrade.js';

/** The empty chunk that ends a chunked body, with any trailers. */
const LAST_CHUNK = /(^|\r\n)0\r\n(.+\r\n)*\r\n$/;

/** The body with which a server refuses a handshake, as it is on the wire. */
export class RefusalBody {
  /** This list grows for as long as the server writes. */
  readonly chunks: Buffer[] = [];
  readonly #isChunked: boolean;
  readonly #announcedBytes: number;

  constructor(headers: HeaderPairs) {
    this.#isChunked = /chunked/i.test(headerValue(headers, 'transfer-encoding'));
    this.#announcedBytes = Number(headerValue(headers, 'content-length')) || 0;
  }

  /** Whether the headers have announced more than has come. */
  get isIncomplete(): boolean {
    const bytes = nodeBuffer().Buffer.concat(this.chunks);
    if (this.#isChunked) return !LAST_CHUNK.test(bytes.toString('latin1'));
    return bytes.length < this.#announcedBytes;
  }
}
