import { isBytes, viewOf } from '../../../base/bytes.js';
import { A_STRING, AN_OBJECT, checkValue } from '../../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../../base/errors.js';
import type { Handler } from '../shared/call-types.js';
import { AwaitableQueue } from '../shared/awaitable-queue.js';
import type { ServerCore } from '../shared/server-core.js';
import { ByDestination } from './destinations.js';
import {
  acknowledgedId,
  isAcknowledgement,
  type ClientFrame,
  type FrameHeaders,
  type StompFrame,
} from './frame.js';
import type { SessionContext, StompSession } from './session.js';
import type { StompClient, StompOptions, StompServer, StompSubscription } from './types.js';

interface Subscriber {
  readonly session: StompSession;
  readonly subscription: StompSubscription;
}

/** What the sessions of one STOMP server share: who listens to what, and what has come. */
export class Broker implements SessionContext {
  readonly core: ServerCore;
  readonly options: StompOptions;
  readonly sessions = new Set<StompSession>();
  readonly clients = new Map<StompSession, StompClient>();
  readonly newClients: AwaitableQueue<StompClient>;
  readonly newSubscriptions: AwaitableQueue<StompSubscription>;
  readonly newFrames: AwaitableQueue<StompFrame>;
  /** The SEND frames, by their destinations. */
  readonly received = new Map<string, StompFrame[]>();
  readonly acknowledgements: ReturnType<StompServer['acknowledgements']> = [];
  readonly #subscribers = new ByDestination<Subscriber>();
  readonly #subscriberOf = new WeakMap<StompSubscription, Subscriber>();
  readonly #handledDestinations = new ByDestination<string>();
  readonly #handlers = new Map<string, Handler>();
  #lastMessageId = 0;

  constructor(core: ServerCore, options: StompOptions) {
    this.core = core;
    this.options = options;
    this.newClients = new AwaitableQueue(core);
    this.newSubscriptions = new AwaitableQueue(core);
    this.newFrames = new AwaitableQueue(core);
  }

  on(destination: string, handler: Handler): void {
    this.#handledDestinations.add(destination, destination);
    this.#handlers.set(destination, handler);
  }

  addClient(session: StompSession, headers: FrameHeaders): void {
    const client: StompClient = {
      headers,
      publish: (destination, body, more) => this.publish(destination, body, more, session),
      subscriptions: () => {
        this.core.handleReceived();
        return session.isOpen ? [...session.subscriptions.values()] : [];
      },
    };
    this.clients.set(session, client);
    this.newClients.add(client);
  }

  removeClient(session: StompSession): void {
    this.clients.delete(session);
  }

  subscribe(session: StompSession, subscription: StompSubscription): void {
    const subscriber = { session, subscription };
    this.#subscriberOf.set(subscription, subscriber);
    this.#subscribers.add(subscription.destination, subscriber);
    this.newSubscriptions.add(subscription, subscription.destination);
  }

  unsubscribe(subscription: StompSubscription): void {
    this.#subscribers.delete(subscription.destination, this.#subscriberOf.get(subscription)!);
  }

  accept(session: StompSession, { command, headers, body }: ClientFrame): unknown {
    if (isAcknowledgement(command)) {
      this.acknowledgements.push({ command, id: acknowledgedId(headers) });
      return undefined;
    }
    const destination = headers.destination!;
    const frame = { headers, body };
    if (!this.received.has(destination)) this.received.set(destination, []);
    this.received.get(destination)!.push(frame);
    this.newFrames.add(frame, destination);
    const [handled] = this.#handledDestinations.find(destination);
    if (handled === undefined) return undefined;
    return this.#handlers.get(handled)!(frame, this.clients.get(session));
  }

  /** Sends a MESSAGE to each subscription that takes the destination, or to those of one session. */
  publish(
    destination: string,
    body: unknown,
    headers: FrameHeaders = {},
    onlyTo?: StompSession,
  ): void {
    checkValue('publish()', 'the destination', destination, A_STRING);
    checkValue('publish()', 'the headers', headers, AN_OBJECT);
    if (typeof body !== 'string' && !isBytes(body)) {
      const problem = 'the body must be a string or bytes. For JSON, call JSON.stringify().';
      throw usageErrorIn('publish()', problem, TypeError);
    }
    this.core.handleReceived();
    forEachThenThrow(this.#subscribers.find(destination), ({ session, subscription }) => {
      if (onlyTo && session !== onlyTo) return;
      const messageId = headers['message-id'] ?? `message-${++this.#lastMessageId}`;
      const routing = { destination, subscription: subscription.id, 'message-id': messageId };
      session.deliver(
        subscription,
        { ...headers, ...routing },
        isBytes(body) ? viewOf(body) : body,
      );
    });
  }
}
