import { preview } from '../../../base/preview.js';
import { octetsToText } from '../../../base/encodings.js';
import type { ServerCore } from '../shared/server-core.js';
import { Malformed } from '../shared/malformed.js';
import { joinPending, type Peer, type Session } from '../shared/peer.js';
import {
  FrameReader,
  isConnect,
  writeFrame,
  type ClientFrame,
  type FrameHeaders,
} from './frame-reader.js';
import type { StompOptions, StompSubscription } from './types.js';

/** What a session needs from its server. */
export interface StompHost {
  readonly host: ServerCore;
  readonly options: StompOptions;
  /** Every session that has not closed, connected or not. */
  readonly sessions: Set<StompSession>;
  enter(session: StompSession, headers: FrameHeaders): void;
  exit(session: StompSession): void;
  subscribe(session: StompSession, subscription: StompSubscription): void;
  unsubscribe(subscription: StompSubscription): void;
  /** Takes a SEND, ACK or NACK, once no transaction holds it. */
  accept(session: StompSession, frame: ClientFrame): unknown;
}

const ACK_MODES = ['auto', 'client', 'client-individual'];

/** One client's subscriptions and transactions. */
export class StompSession implements Session {
  readonly subscriptions = new Map<string, StompSubscription>();
  readonly #peer: Peer;
  readonly #broker: StompHost;
  readonly #reader = new FrameReader();
  readonly #transactions = new Map<string, ClientFrame[]>();
  #state: 'new' | 'connected' | 'ended' = 'new';

  constructor(peer: Peer, broker: StompHost) {
    this.#peer = peer;
    this.#broker = broker;
    broker.sessions.add(this);
  }

  get isOpen(): boolean {
    return this.#peer.isOpen;
  }

  read(message: string | Uint8Array): unknown {
    const results: unknown[] = [];
    // Frames wait for the decision on a CONNECT, and not for handlers.
    let decision: unknown;
    for (const frame of this.#reader.read(message)) {
      results.push(this.#peer.after(decision, () => this.#handle(frame)));
      if (isConnect(frame.command)) decision = results.at(-1);
    }
    return joinPending(results);
  }

  closed(): void {
    this.#exit();
    this.#broker.sessions.delete(this);
    const { unfinished } = this.#reader;
    if (!unfinished) return;
    throw this.#peer.malformed(
      'the connection closed before its NUL',
      octetsToText(unfinished) ?? unfinished,
    );
  }

  write(command: string, headers: FrameHeaders, body?: string | Uint8Array): void {
    this.#peer.write(writeFrame(this.#reader.version ?? '1.2', command, headers, body));
  }

  /** A server must close the connection after an ERROR. */
  fail(message: string, body?: string, receipt?: string): void {
    this.#state = 'ended';
    this.write('ERROR', { message, ...(receipt !== undefined && { 'receipt-id': receipt }) }, body);
    this.#peer.hangUp(1002);
  }

  #handle(frame: ClientFrame): unknown {
    const { command, headers, body } = frame;
    const { destination = '', id = destination, transaction, receipt } = headers;
    this.#broker.host.note(() =>
      `${command} ${destination} ${body.length ? preview(body) : ''}`.trim(),
    );
    if (this.#state === 'ended') return undefined;
    if (isConnect(command)) return this.#connect(headers);
    if (this.#state === 'new') throw new Malformed('it comes before CONNECT');

    const objection = this.#objectionTo(frame);
    if (objection) return this.fail(objection, undefined, receipt);

    let result: unknown;
    if (command === 'SUBSCRIBE') this.#subscribe({ id, destination, headers });
    else if (command === 'UNSUBSCRIBE') this.#unsubscribe(id);
    else if (command === 'DISCONNECT') this.#disconnect();
    else if (transaction === undefined) result = this.#broker.accept(this, frame);
    else result = this.#transact(transaction, frame);
    if (receipt !== undefined) this.write('RECEIPT', { 'receipt-id': receipt });
    return result;
  }

  /** https://stomp.github.io/stomp-specification-1.2.html#Client_Frames */
  #objectionTo({ command, headers: { ack, id, transaction } }: ClientFrame): string | undefined {
    if (command === 'BEGIN' && this.#transactions.has(transaction!)) {
      return `The transaction ${preview(transaction)} has begun already`;
    }
    if (command !== 'SUBSCRIBE') return undefined;
    if (ack !== undefined && !ACK_MODES.includes(ack)) {
      return `The ack mode ${preview(ack)} is none of ${ACK_MODES.join(', ')}`;
    }
    return this.subscriptions.has(id!) ? `The subscription id ${preview(id)} is in use` : undefined;
  }

  /** What comes after it is not read, and its open transactions are aborted. */
  #disconnect(): void {
    this.#state = 'ended';
    this.#exit();
  }

  #connect(headers: FrameHeaders): unknown {
    const { version } = this.#reader;
    const { authorize, connectedHeaders: more } = this.#broker.options;
    if (this.#state !== 'new') throw new Malformed('it is a second CONNECT');
    if (!version) throw new Malformed('its accept-version has none of 1.0, 1.1 and 1.2');
    this.#state = 'connected';
    return this.#peer.decide(authorize?.(headers), (refusal) => {
      if (refusal) return this.fail(refusal.message);
      // No heartbeats either way, so no clock can time a client out.
      const own = { version, ...(version !== '1.0' && { 'heart-beat': '0,0' }) };
      const all = { ...own, ...(typeof more === 'function' ? more(headers) : more) };
      if (this.isOpen) this.#broker.enter(this, headers);
      return this.write('CONNECTED', all);
    });
  }

  #subscribe(subscription: StompSubscription): void {
    this.#unsubscribe(subscription.id);
    this.subscriptions.set(subscription.id, subscription);
    this.#broker.subscribe(this, subscription);
  }

  #unsubscribe(id: string): void {
    const subscription = this.subscriptions.get(id);
    this.subscriptions.delete(id);
    if (subscription) this.#broker.unsubscribe(subscription);
  }

  #exit(): void {
    for (const id of [...this.subscriptions.keys()]) this.#unsubscribe(id);
    this.#broker.exit(this);
  }

  #transact(name: string, frame: ClientFrame): unknown {
    if (frame.command === 'BEGIN') return void this.#transactions.set(name, []);
    const held = this.#transactions.get(name);
    if (!held) throw new Malformed('its transaction has not begun');
    if (frame.command !== 'COMMIT' && frame.command !== 'ABORT') return void held.push(frame);
    this.#transactions.delete(name);
    if (frame.command === 'ABORT') return undefined;
    return joinPending(held.map((each) => this.#broker.accept(this, each)));
  }
}
