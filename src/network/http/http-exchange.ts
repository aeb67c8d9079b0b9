// network/http/ is the HTTP counterpart of network/connection/: one request and its response over a link.
import { sizeOf } from '../../base/bytes.js';
import type { Address } from '../address.js';
import { Channel, type ChannelNetwork } from '../channel.js';
import { History } from '../history.js';
import type { Delivery } from '../link/link-ends.js';
import type { ExchangeEntry } from './entries.js';

/** A part of a request or a response. Text stands for its UTF-8. */
export type Chunk = string | Uint8Array;

/** The client's end of an exchange. Each method runs as an event, when the link brings its cause. */
export interface ExchangeClient {
  /** Whether it has read a whole response. */
  hasWholeResponse(): boolean;
  receive(chunk: Chunk): void;
  /** Nothing more will come. The exchange `isComplete` unless it was lost or refused. */
  end(isComplete: boolean): void;
}

/** The server's end of an exchange. Each method but `reset` runs as a step. */
export interface ExchangeServer {
  receive(chunk: Chunk): void;
  /** The client has gone. */
  end(): void;
  /** Makes the coming `end` a reset. Returns whether the server has a socket to get it. */
  reset(): boolean;
}

/**
 * One HTTP request and its response, streamed both ways over a link. It carries bytes, so that the
 * platform's own client and the user's own server do all the parsing.
 */
export class HttpExchange extends Channel {
  readonly type = 'exchange';
  readonly history: History<ExchangeEntry>;
  /** The status with which `refuse()` has answered, if it has. */
  refusal: number | undefined;
  /** Whether the server has sent any of its response. */
  hasResponseBegun = false;
  readonly #network: ChannelNetwork;
  readonly #client: ExchangeClient;
  #server: ExchangeServer | undefined;
  /** As the client sees it. */
  #state: 'open' | 'hung up' | 'ended' = 'open';
  /** Set by whichever end has first begun to end it. */
  #firstEnding: { by: 'client' | 'other'; isComplete: boolean } | undefined;

  constructor(
    network: ChannelNetwork,
    address: Address,
    ends: { client: ExchangeClient; server: ExchangeServer },
  ) {
    super(network, address);
    this.#network = network;
    this.#client = ends.client;
    this.#server = ends.server;
    this.history = new History(network.sequence);
    this.history.add({ type: 'connect' });
  }

  get isClosed(): boolean {
    return this.#state === 'ended';
  }

  get canBeRefused(): boolean {
    return this.refusal === undefined && !this.#firstEnding;
  }

  get hasGivenUp(): boolean {
    return this.#firstEnding?.by === 'client';
  }

  get isOutOfReach(): boolean {
    return this.#client.hasWholeResponse();
  }

  get hasRealServer(): boolean {
    return true;
  }

  // The client's side. Nothing here delivers an event.

  sendRequest(chunk: Chunk): void {
    if (!this.#network.isActive || this.#state !== 'open') return;
    const entry = { type: 'sent', data: chunk } as const;
    this.link.send(sizeOf(chunk), () => this.#server?.receive(chunk), undefined, entry);
    this.history.add(entry);
  }

  /** The client has closed its socket. Before the whole response has come, that aborts the request. */
  hangUp(): void {
    if (this.#state !== 'open') return;
    const isComplete = this.#client.hasWholeResponse();
    const { link } = this;
    this.#state = 'hung up';
    this.#firstEnding ??= { by: 'client', isComplete };
    link.send(0, () => this.#finish(this.#firstEnding!.isComplete));
    this.history.add({ type: 'hang-up', isComplete });
    if (isComplete) return;
    if (link.delaysDeliveries || link.isHeld) this.abandon();
    else if (this.#network.isActive) link.queueAtServer(() => this.drop());
  }

  // The server's side.

  sendResponse(chunk: Chunk): void {
    this.hasResponseBegun = true;
    const delivery: Delivery = () => {
      if (this.#state !== 'open') return;
      this.link.drain();
      this.history.add({ type: 'received', data: chunk });
      this.inbox.fire(() => this.#client.receive(chunk));
    };
    delivery.content = chunk;
    this.inbox.enqueue(delivery);
  }

  /** The server has closed its socket, behind all that it has written. */
  endResponse(): void {
    this.#finish(true);
  }

  /** Nobody listens at the server's address. */
  failToConnect(): void {
    this.#finish(false);
  }

  // The network's side.

  refuse(status: number): void {
    this.refusal = status;
    this.history.add({ type: 'refusal', status });
    this.#finish(false);
  }

  /** The client gets what the server has sent so far, and then an unclean end. */
  breakOffResponse(): void {
    this.#finish(false);
  }

  drop(): void {
    const { link } = this;
    const isByHand = !this.#network.scheduler.scripts.isScript(link);
    // A last event that a silent link holds is lost with the rest.
    if (link.isSilent) this.isFinished = false;
    link.cut();
    if (this.isFinished && isByHand) this.inbox.deliverAll();
    else this.#finish(false);
  }

  abandon(): void {
    if (this.isClosed || !this.#network.isActive) return;
    this.link.abandon();
    this.isFinished = true;
    this.#firstEnding ??= { by: 'other', isComplete: false };
    this.inbox.enqueueLocal(() => this.#endAtClient(false));
  }

  resetServerSocket(): boolean {
    return this.#server?.reset() ?? false;
  }

  override release(): void {
    super.release();
    this.#server = undefined;
    this.history.forgetObservers();
  }

  /** Sends the end to the client, behind all that is on its way there. */
  #finish(isComplete: boolean): void {
    if (this.isFinished || this.isClosed) return;
    this.isFinished = true;
    this.#firstEnding ??= { by: 'other', isComplete };
    this.inbox.enqueue(() => {
      if (!this.isClosed) this.link.close(isComplete);
      this.#endAtClient(isComplete);
    });
  }

  #endAtClient(isComplete: boolean): void {
    if (this.isClosed) return;
    this.#state = 'ended';
    this.host?.outgoingChannels.delete(this);
    const entry = { type: 'end', isComplete } as const;
    this.history.add(entry);
    this.link.queueBehindSent(() => this.#server?.end(), undefined, entry);
    this.inbox.fire(() => this.#client.end(isComplete));
  }
}

export function isExchange(channel: Channel): channel is HttpExchange {
  return channel.type === 'exchange';
}
