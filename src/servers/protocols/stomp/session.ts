import { preview } from '../../../base/preview.js';
import { octetsToText } from '../../../base/encodings.js';
import type { ServerCore } from '../shared/server-core.js';
import { NORMAL_CLOSURE, PROTOCOL_ERROR } from '../shared/close-codes.js';
import { joinPending } from '../shared/join-pending.js';
import { Malformed } from '../shared/malformed.js';
import type { Transport, Session } from '../shared/transport.js';
import { FrameReader } from './frame-reader.js';
import { writeFrame } from './frame-writer.js';
import {
  acknowledgedId,
  isAcknowledgement,
  isConnect,
  type ClientFrame,
  type FrameHeaders,
} from './frame.js';
import type { StompOptions, StompSubscription } from './types.js';
import { Unacknowledged } from './unacknowledged.js';

/** What a session needs from its server. */
export interface SessionContext {
  readonly core: ServerCore;
  readonly options: StompOptions;
  /** Every session that has not closed, connected or not. */
  readonly sessions: Set<StompSession>;
  addClient(session: StompSession, headers: FrameHeaders): void;
  removeClient(session: StompSession): void;
  subscribe(session: StompSession, subscription: StompSubscription): void;
  unsubscribe(subscription: StompSubscription): void;
  /** Takes a SEND, ACK or NACK, once no transaction holds it. */
  accept(session: StompSession, frame: ClientFrame): unknown;
}

const ACK_MODES = ['auto', 'client', 'client-individual'];

/** One client's subscriptions and transactions. */
export class StompSession implements Session {
  readonly subscriptions = new Map<string, StompSubscription>();
  readonly #transport: Transport;
  readonly #broker: SessionContext;
  readonly #reader = new FrameReader();
  readonly #transactions = new Map<string, ClientFrame[]>();
  readonly #unacknowledged = new Unacknowledged();
  #state: 'new' | 'connected' | 'ended' = 'new';

  constructor(transport: Transport, broker: SessionContext) {
    this.#transport = transport;
    this.#broker = broker;
    broker.sessions.add(this);
  }

  get isOpen(): boolean {
    return this.#transport.isOpen;
  }

  read(message: string | Uint8Array): unknown {
    const results: unknown[] = [];
    // The frames after a CONNECT wait for an async `authorize`. No frame waits for a handler.
    let connecting: unknown;
    for (const frame of this.#reader.read(message)) {
      results.push(this.#transport.after(connecting, () => this.#handle(frame)));
      if (isConnect(frame.command)) connecting = results.at(-1);
    }
    return joinPending(results);
  }

  closed(): void {
    this.#leaveBroker();
    this.#broker.sessions.delete(this);
    const { unfinished } = this.#reader;
    if (!unfinished) return;
    throw this.#transport.malformed(
      'the connection closed before its NUL',
      octetsToText(unfinished) ?? unfinished,
    );
  }

  /** Sends a MESSAGE, and expects an ACK or NACK for it if the subscription promised one. */
  deliver(subscription: StompSubscription, given: FrameHeaders, body: string | Uint8Array): void {
    if ((subscription.headers.ack ?? 'auto') === 'auto') return this.#write('MESSAGE', given, body);
    const messageId = given['message-id']!;
    const headers = { ack: messageId, ...given };
    const id = this.#reader.version === '1.2' ? headers.ack : messageId;
    this.#unacknowledged.add(String(id), subscription);
    this.#write('MESSAGE', headers, body);
  }

  #write(command: string, headers: FrameHeaders, body?: string | Uint8Array): void {
    this.#transport.write(writeFrame(this.#reader.version ?? '1.2', command, headers, body));
  }

  /** Sends an ERROR and closes the connection, as a server must after one. */
  fail(message: string, body?: string, receipt?: string): void {
    this.#state = 'ended';
    const headers: FrameHeaders = { message };
    if (receipt !== undefined) headers['receipt-id'] = receipt;
    this.#write('ERROR', headers, body);
    this.#transport.close(PROTOCOL_ERROR);
  }

  #handle(frame: ClientFrame): unknown {
    const { command, headers, body } = frame;
    const { destination = '', id = destination, transaction, receipt } = headers;
    this.#broker.core.log.add(() =>
      `${command} ${destination} ${body.length ? preview(body) : ''}`.trim(),
    );
    if (this.#state === 'ended') return undefined;
    if (isConnect(command)) return this.#connect(headers);
    if (this.#state === 'new') throw new Malformed('it comes before CONNECT');

    const violation = this.#findViolation(frame);
    if (violation) return this.fail(violation, undefined, receipt);

    let result: unknown;
    if (command === 'SUBSCRIBE') this.#subscribe({ id, destination, headers });
    else if (command === 'UNSUBSCRIBE') this.#unsubscribe(this.#findSubscription(headers)!.id);
    else if (command === 'DISCONNECT') this.#disconnect();
    else if (transaction === undefined) result = this.#accept(frame);
    else result = this.#transact(transaction, frame);
    if (receipt !== undefined) this.#write('RECEIPT', { 'receipt-id': receipt });
    if (command === 'DISCONNECT') this.#transport.close(NORMAL_CLOSURE);
    return result;
  }

  #accept(frame: ClientFrame): unknown {
    if (isAcknowledgement(frame.command)) {
      this.#unacknowledged.settle(acknowledgedId(frame.headers));
    }
    return this.#broker.accept(this, frame);
  }

  /**
   * The message of the ERROR that a well-formed frame earns, if it breaks a rule.
   * https://stomp.github.io/stomp-specification-1.2.html#Client_Frames
   */
  #findViolation({ command, headers }: ClientFrame): string | undefined {
    const { ack = 'auto', destination, id, transaction } = headers;
    if (destination === '' && (command === 'SEND' || command === 'SUBSCRIBE')) {
      return 'The destination is empty';
    }
    if (command === 'BEGIN' && this.#transactions.has(transaction!)) {
      return `The transaction ${preview(transaction)} has begun already`;
    }
    if (command === 'SUBSCRIBE' && !ACK_MODES.includes(ack)) {
      return `The ack mode ${preview(ack)} is none of ${ACK_MODES.join(', ')}`;
    }
    if (command === 'SUBSCRIBE' && this.subscriptions.has(id!)) {
      return `The subscription id ${preview(id)} is in use`;
    }
    if (command === 'UNSUBSCRIBE' && !this.#findSubscription(headers)) {
      return `There is no subscription ${preview(id ?? destination)} on this connection`;
    }
    if (isAcknowledgement(command) && !this.#unacknowledged.has(acknowledgedId(headers))) {
      return `No message ${preview(acknowledgedId(headers))} awaits acknowledgement on this connection`;
    }
    return undefined;
  }

  /** The subscription that an UNSUBSCRIBE names. Version 1.0 may give the destination for the id. */
  #findSubscription({ id, destination }: FrameHeaders): StompSubscription | undefined {
    if (id !== undefined) return this.subscriptions.get(id);
    return [...this.subscriptions.values()].find((each) => each.destination === destination);
  }

  /** Frames after a DISCONNECT are not read, so the open transactions are never committed. */
  #disconnect(): void {
    this.#state = 'ended';
    this.#leaveBroker();
  }

  #connect(headers: FrameHeaders): unknown {
    const { version } = this.#reader;
    const { authorize, connectedHeaders } = this.#broker.options;
    if (this.#state !== 'new') throw new Malformed('it is a second CONNECT');
    if (!version) throw new Malformed('its accept-version has none of 1.0, 1.1 and 1.2');
    this.#state = 'connected';
    return this.#transport.afterAuthorize(authorize?.(headers), (refusal) => {
      if (refusal) return this.fail(refusal.message);
      const own: FrameHeaders = { version };
      // Heartbeats are turned off both ways, so that no clock can time a client out.
      if (version !== '1.0') own['heart-beat'] = '0,0';
      const added =
        typeof connectedHeaders === 'function' ? connectedHeaders(headers) : connectedHeaders;
      if (this.isOpen) this.#broker.addClient(this, headers);
      return this.#write('CONNECTED', { ...own, ...added });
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
    if (!subscription) return;
    this.#unacknowledged.forget(subscription);
    this.#broker.unsubscribe(subscription);
  }

  #leaveBroker(): void {
    for (const id of [...this.subscriptions.keys()]) this.#unsubscribe(id);
    this.#broker.removeClient(this);
  }

  /** Takes a frame that names a transaction. SEND, ACK and NACK are held until its COMMIT. */
  #transact(name: string, frame: ClientFrame): unknown {
    if (frame.command === 'BEGIN') {
      this.#transactions.set(name, []);
      return undefined;
    }
    const held = this.#transactions.get(name);
    if (!held) throw new Malformed('its transaction has not begun');
    if (frame.command !== 'COMMIT' && frame.command !== 'ABORT') {
      held.push(frame);
      return undefined;
    }
    this.#transactions.delete(name);
    if (frame.command === 'ABORT') return undefined;
    return joinPending(held.map((each) => this.#accept(each)));
  }
}
