import { viewOf, type Bytes } from '../../base/bytes.js';
import { createHandle } from '../../network/connection/handle.js';
import { toBase64 } from '../../base/encodings.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Client } from '../../network/connection/client.js';
import type {
  CloseDetails,
  FakeWebSocket,
  MessageData,
} from '../../network/connection/public-types.js';
import type { ListenedTypes, SocketMessageToPage } from '../wire.js';

/** The socket in a page, as the client of a connection in the test's process. */
export class PageClient implements Client {
  readonly kind = 'browser';
  readonly socket: FakeWebSocket;
  listened: ListenedTypes = { all: [], added: [] };
  /** Why the socket's document or worker is no longer there, once that is so. */
  gone: string | undefined;
  readonly #connection: Connection;
  readonly #id: number;
  readonly #send: (message: SocketMessageToPage) => void;
  #failure: string | undefined;

  constructor(connection: Connection, id: number, send: (message: SocketMessageToPage) => void) {
    this.socket = createHandle(connection);
    this.#connection = connection;
    this.#id = id;
    this.#send = send;
    const { link } = connection;
    // The page's socket has a link of its own, which must follow this one for `bufferedAmount` to be right.
    let isStranded = false;
    link.setSender({
      held(isHeld): void {
        if (!isStranded) send({ type: isHeld ? 'stall' : 'resume', id });
      },
      settled(stranded, bytes): void {
        isStranded ||= stranded;
        if (bytes > 0 && link.isHeld) send({ type: 'letThrough', id, bytes });
      },
    });
  }

  fromBytes(bytes: Bytes): MessageData {
    return viewOf(bytes).slice();
  }

  open(): void {
    const { protocol, extensions } = this.#connection;
    this.#send({ type: 'open', id: this.#id, protocol, extensions });
  }

  message(data: MessageData): void {
    if (typeof data === 'string') this.#send({ type: 'text', id: this.#id, text: data });
    else this.#send({ type: 'bytes', id: this.#id, base64: toBase64(data as Uint8Array) });
  }

  /** The error is sent with the close that follows it, so that the page fires both in one task. */
  error(cause: string): void {
    this.#failure = cause;
  }

  closing(details: CloseDetails): void {
    this.#send({ type: 'end', id: this.#id, details, failure: this.#failure, hold: true });
  }

  close(details: CloseDetails): void {
    this.#send({ type: 'end', id: this.#id, details, failure: this.#failure });
  }

  /** Gives an empty function for each listener, since the real ones are in the page. */
  listeners(type?: string): EventListener[] {
    const types = this.listened.added.filter((added) => type === undefined || added === type);
    return types.map(() => () => {});
  }

  listenedTypes(): string[] {
    return this.listened.all;
  }
}
