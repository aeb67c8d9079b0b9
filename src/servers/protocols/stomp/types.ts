import type { WaitOptions } from '../../../network/connection/public-types.js';
import type { ProtocolServer } from '../shared/protocol-server.js';
import type { AuthorizeResult } from '../shared/authorization.js';
import type { StompFrame } from './frame.js';

/** A client's subscription. */
export interface StompSubscription {
  /** The id that the client gave it. */
  id: string;
  /** What it listens to. */
  destination: string;
  /** All the headers of its SUBSCRIBE frame. */
  headers: Record<string, string>;
}

/** Options of `serveStomp()`. */
export interface StompOptions {
  /** Sees the headers of each CONNECT. Return `false` or an Error to refuse it with an ERROR frame. */
  authorize?(headers: Record<string, string>): AuthorizeResult;
  /**
   * Further headers for the CONNECTED frame, such as `user-name`, or a function that makes them
   * from the headers of CONNECT.
   */
  connectedHeaders?:
    Record<string, string> | ((headers: Record<string, string>) => Record<string, string>);
  /** Serves SockJS clients at this URL. A plain WebSocket must then add `/websocket` to the URL. */
  sockjs?: boolean;
}

/** One client of a broker. */
export interface StompClient<Destination extends string = string> {
  /** The headers of its CONNECT frame. */
  readonly headers: Record<string, string>;
  /** Sends a MESSAGE to each of its subscriptions that takes this destination. */
  publish(
    destination: Destination,
    body: string | ArrayBuffer | ArrayBufferView,
    headers?: Record<string, string>,
  ): void;
  /** This client's subscriptions that are active now. */
  subscriptions(): StompSubscription[];
}

/** A STOMP broker whose messages the test publishes. It answers every request for a receipt. */
export interface StompServer<Destination extends string = string> extends ProtocolServer<
  StompClient<Destination>
> {
  /** Sends a MESSAGE to each subscription that takes this destination. */
  publish: StompClient<Destination>['publish'];
  /** Handles the SEND frames for a destination, which may have wildcards, in place of any earlier handler. */
  on(
    destination: Destination,
    handler: (frame: StompFrame, client: StompClient<Destination>) => unknown,
  ): void;
  /** The SEND frames for this destination, oldest first. They are not passed on to subscribers. */
  received(destination: Destination): StompFrame[];
  /** Waits for the oldest SEND frame to this destination that no `nextFrame()` has returned yet. */
  nextFrame(destination: Destination, options?: WaitOptions): Promise<StompFrame>;
  /** The subscriptions that are active now. */
  subscriptions(): StompSubscription[];
  /**
   * Waits for the oldest subscription that no `nextSubscription()` has returned yet. With a
   * destination, only subscriptions to that one count.
   */
  nextSubscription(destination?: Destination, options?: WaitOptions): Promise<StompSubscription>;
  /** Waits for the oldest subscription, to any destination, that no such call has returned yet. */
  nextSubscription(options: WaitOptions): Promise<StompSubscription>;
  /** The ACK and NACK frames, oldest first. An `id` is the `message-id` of a MESSAGE. */
  acknowledgements(): { command: 'ACK' | 'NACK'; id: string }[];
  /** Sends an ERROR to each client, and closes its connection. */
  error(message: string, body?: string): void;
}
