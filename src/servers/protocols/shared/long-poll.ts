import { viewOf, type Bytes } from '../../../base/bytes.js';
import { Connection } from '../../../network/connection/connection.js';
import { createHandle } from '../../../network/connection/handle.js';
import type { Client } from '../../../network/connection/client.js';
import type { FakeWebSocket, MessageData } from '../../../network/connection/public-types.js';
import type { HttpRequest } from '../../../platform/http/request.js';
import type { TextRequest } from '../../../platform/http/text-request.js';
import type { Answer } from './http-responder.js';
import type { ServerCore } from './server-core.js';

/** How a protocol puts messages into responses. */
export interface PollFormat {
  encode(messages: MessageData[]): string;
  /** The content type of a response that stays open for further messages. */
  readonly streamType?: string;
  /** The last response of a clean close, if the messages do not say it themselves. */
  readonly closeMessage?: string;
}

/**
 * A session over HTTP long polling. It stands where a socket would, as the client of a `Connection`. So
 * its messages are ordered as a socket's are, and whatever drops connections drops it too.
 */
export class LongPoll implements Client {
  readonly kind = 'session';
  readonly socket: FakeWebSocket;
  readonly connection: Connection;
  /** Whether messages are kept back, for the socket that is about to take over. */
  isUpgrading = false;
  #undelivered: MessageData[] = [];
  /** The client's latest request for messages. */
  #poll: TextRequest | undefined;
  /** What that request is to be answered with if there is no message. */
  #pendingBody: string | undefined;
  #hasReportedClose = false;
  readonly #format: PollFormat;
  readonly #core: ServerCore;

  constructor(core: ServerCore, { address, headers }: HttpRequest, format: PollFormat) {
    const { server } = core;
    this.#core = core;
    this.#format = format;
    const request = { address, protocols: [], headers };
    this.connection = new Connection(server.installation.network, request, () => this);
    this.socket = createHandle(this.connection);
    server.installation.network.addChannel(this.connection);
    server.take(this.connection);
  }

  /** Whether the client has nothing more to learn from this session. */
  get isOver(): boolean {
    return this.#hasReportedClose;
  }

  /** No fault is tried on a session during its upgrade: those of the new socket stand for them. */
  get isOutOfReach(): boolean {
    return this.isUpgrading;
  }

  /** Takes a request that waits for messages. */
  poll(exchange: TextRequest): void {
    this.#poll = exchange;
    exchange.onAbort = (): void => {
      this.connection.link.queueBehindSent(() => this.connection.drop());
    };
    if (this.#undelivered.length > 0 || this.#pendingBody || this.connection.closed) {
      this.#answerLater();
    }
  }

  /** Takes a request that brings messages. */
  post(exchange: TextRequest, messages: MessageData[], answer: Answer): void {
    const { connection } = this;
    const { inbox } = connection;
    if (connection.closed) return this.#core.http.answer(exchange, () => [400, 'Unknown session']);
    for (const data of messages) connection.send(data);
    const confirm = (): void => inbox.enqueue(() => inbox.fire(() => exchange.respond(...answer)));
    const onLoss = (): void => connection.later(() => inbox.fire(() => exchange.fail()));
    connection.link.send(0, confirm, { onLoss });
  }

  /** Ends the waiting request, or else the next one, with this body. */
  endPollWith(body: string): void {
    this.#pendingBody = body;
    this.#answerLater();
  }

  /** Goes back to delivering messages, after an upgrade that has failed. */
  resume(): void {
    this.isUpgrading = false;
    this.#answerLater();
  }

  /** Removes the messages that the client has not been given, and returns them. */
  takeUndelivered(): MessageData[] {
    const messages = this.#undelivered;
    this.#undelivered = [];
    return messages;
  }

  fromBytes(bytes: Bytes): MessageData {
    return viewOf(bytes).slice();
  }

  message(data: MessageData): void {
    this.#undelivered.push(data);
    this.#answer();
  }

  /** Passes the status of a refused handshake on to the request that began the session. */
  error(): void {
    const { response } = this.connection;
    if (response && response.status !== 101) this.#poll?.respond(response.status, '');
  }

  close(): void {
    this.#answer();
  }

  #answerLater(): void {
    const { inbox } = this.connection;
    this.connection.later(() => inbox.enqueue(() => inbox.fire(() => this.#answer())));
  }

  #answer(): void {
    const poll = this.#poll;
    const { closed } = this.connection;
    if (!poll?.pending) return;
    const pendingBody = this.#pendingBody;
    this.#pendingBody = undefined;
    if (closed && !closed.wasClean) {
      this.#hasReportedClose = true;
      poll.fail();
    } else if (this.#undelivered.length > 0 && (!this.isUpgrading || closed)) {
      const { encode, streamType } = this.#format;
      const body = encode(this.takeUndelivered());
      if (streamType && poll.canStream) poll.stream(body, streamType);
      else poll.respond(200, body, streamType);
    } else if (closed) {
      this.#hasReportedClose = true;
      poll.respond(200, this.#format.closeMessage ?? '');
    } else if (pendingBody) {
      poll.respond(200, pendingBody);
    }
  }
}
