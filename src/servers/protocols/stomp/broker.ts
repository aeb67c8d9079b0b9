import { isBytes, viewOf } from '../../../base/bytes.js';
import { A_STRING, AN_OBJECT, checkValue } from '../../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../../base/errors.js';
import type { Handler } from '../shared/calls.js';
import { Handouts } from '../shared/awaitable-queue.js';
import type { ServerCore } from '../shared/server-core.js';
import { ByDestination } from './destinations.js';
import type { ClientFrame, FrameHeaders, StompFrame } from './frame-reader.js';
import type { StompHost, StompSession } from './session.js';
import type { StompClient, StompOptions, StompServer, StompSubscription } from './types.js';

interface Subscriber {
  readonly session: StompSession;
  readonly subscription: StompSubscription;
}

/** What the sessions of one STOMP server share: who listens to what, and what has come. */
export class Broker implements StompHost {
  readonly host: ServerCore;
  readonly options: StompOptions;
  readonly sessions = new Set<StompSession>();
  readonly clients = new Map<StompSession, StompClient>();
  readonly arrivals: Handouts<StompClient>;
  readonly newSubscriptions: Handouts<StompSubscription>;
  readonly newFrames: Handouts<StompFrame>;
  readonly sent = new Map<string, StompFrame[]>();
  readonly acknowledgements: ReturnType<StompServer['acknowledgements']> = [];
  readonly #subscribers = new ByDestination<Subscriber>();
  readonly #subscriberOf = new WeakMap<StompSubscription, Subscriber>();
  readonly #handled = new ByDestination<string>();
  readonly #handlers = new Map<string, Handler>();
  #lastId = 0;

  constructor(host: ServerCore, options: StompOptions) {
    this.host = host;
    this.options = options;
    this.arrivals = new Handouts(host);
    this.newSubscriptions = new Handouts(host);
    this.newFrames = new Handouts(host);
  }

  on(destination: string, handler: Handler): void {
    this.#handled.add(destination, destination);
    this.#handlers.set(destination, handler);
  }

  enter(session: StompSession, headers: FrameHeaders): void {
    const client: StompClient = {
      headers,
      publish: (destination, body, more) => this.publish(destination, body, more, session),
      subscriptions: () => {
        this.host.takeIn();
        return session.isOpen ? [...session.subscriptions.values()] : [];
      },
    };
    this.clients.set(session, client);
    this.arrivals.add(client);
  }

  exit(session: StompSession): void {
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
    if (command === 'ACK' || command === 'NACK') {
      return void this.acknowledgements.push({ command, id: headers.id ?? headers['message-id']! });
    }
    const destination = headers.destination!;
    const frame = { headers, body };
    if (!this.sent.has(destination)) this.sent.set(destination, []);
    this.sent.get(destination)!.push(frame);
    this.newFrames.add(frame, destination);
    const [handled] = this.#handled.find(destination);
    return handled === undefined
      ? undefined
      : this.#handlers.get(handled)!(frame, this.clients.get(session));
  }

  publish(
    destination: string,
    body: unknown,
    headers: FrameHeaders = {},
    only?: StompSession,
  ): void {
    checkValue('publish()', 'the destination', destination, A_STRING);
    checkValue('publish()', 'the headers', headers, AN_OBJECT);
    if (typeof body !== 'string' && !isBytes(body)) {
      const problem = 'the body must be a string or bytes. For JSON, call JSON.stringify().';
      throw usageErrorIn('publish()', problem, TypeError);
    }
    this.host.takeIn();
    forEachThenThrow(this.#subscribers.find(destination), ({ session, subscription }) => {
      if (only && session !== only) return;
      const messageId = headers['message-id'] ?? `message-${++this.#lastId}`;
      const routing = { destination, subscription: subscription.id, 'message-id': messageId };
      const ack = (subscription.headers.ack ?? 'auto') !== 'auto' && { ack: messageId };
      session.write(
        'MESSAGE',
        { ...ack, ...headers, ...routing },
        isBytes(body) ? viewOf(body) : body,
      );
    });
  }
}
