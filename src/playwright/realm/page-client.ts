import { viewOf, type Bytes } from '../../base/bytes.js';
import { createHandle } from '../../network/connection/handle.js';
import { toBase64 } from '../../base/encodings.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Client } from '../../network/connection/ports.js';
import type {
  CloseDetails,
  FakeWebSocket,
  MessageData,
} from '../../network/connection/public-types.js';
import type { ToPage } from '../wire.js';

/** The socket in a page, as the client of a connection in the test's process. */
export class PageClient implements Client {
  readonly kind = 'browser';
  readonly socket: FakeWebSocket;
  /** The types that the page listens for, and those of them that came by `addEventListener`. */
  listened = { all: [] as string[], added: [] as string[] };
  gone: string | undefined;
  readonly #connection: Connection;
  readonly #id: number;
  readonly #send: (message: ToPage) => void;
  #fault: string | null = null;

  constructor(connection: Connection, id: number, send: (message: ToPage) => void) {
    this.socket = createHandle(connection);
    this.#connection = connection;
    this.#id = id;
    this.#send = send;
    const { link } = connection;
    // The page has a link of its own, for its `bufferedAmount` alone.
    let isStranded = false;
    link.setSender({
      held(isHeld): void {
        if (!isStranded) send(['stall', id, isHeld]);
      },
      settled(stranded, bytes): void {
        isStranded ||= stranded;
        if (bytes > 0 && link.isHeld) send(['through', id, bytes]);
      },
    });
  }

  fromBytes(bytes: Bytes): MessageData {
    return viewOf(bytes).slice();
  }

  open(): void {
    this.#send(['open', this.#id, this.#connection.protocol, this.#connection.extensions]);
  }

  message(data: MessageData): void {
    if (typeof data === 'string') this.#send(['text', this.#id, data]);
    else this.#send(['bytes', this.#id, toBase64(data as Uint8Array)]);
  }

  /** It goes with the close, so that the page fires both in one task. */
  error(cause: string): void {
    this.#fault = cause;
  }

  closing(details: CloseDetails): void {
    this.#send(['end', this.#id, details, this.#fault, true]);
  }

  close(details: CloseDetails): void {
    this.#send(['end', this.#id, details, this.#fault, false]);
  }

  /** One stand-in for each, as the functions themselves are in the page. */
  listeners(type?: string): EventListener[] {
    return this.listened.added.filter((each) => each === (type ?? each)).map(() => () => {});
  }

  listenedTypes(): string[] {
    return this.listened.all;
  }
}
