import { octetsToText } from '../../base/octets.js';
import { whenReady } from '../../base/thenable.js';
import { Malformed } from '../common/malformed.js';
import type { Peer, Session } from '../common/peer.js';
import type { Verdict } from '../common/verdict.js';
import { FrameReader, writeFrame, type ClientFrame, type Headers } from './frames.js';

/** A client's subscription. */
export interface StompSubscription {
  /** The id that the client gave it. */
  id: string;
  /** What it listens to. */
  destination: string;
  /** All the headers of its SUBSCRIBE frame. */
  headers: Headers;
}

export interface StompHost {
  authorize(headers: Headers): Verdict;
  /** Takes a SEND, ACK or NACK, once no transaction holds it. */
  accept(frame: ClientFrame): void;
}

/** One client's subscriptions and transactions. */
export class StompSession implements Session {
  readonly subscriptions = new Map<string, StompSubscription>();
  readonly #peer: Peer;
  readonly #host: StompHost;
  readonly #reader = new FrameReader();
  readonly #transactions = new Map<string, ClientFrame[]>();
  #state: 'new' | 'connected' | 'failed' = 'new';

  constructor(peer: Peer, host: StompHost) {
    this.#peer = peer;
    this.#host = host;
  }

  read(message: string | Uint8Array): unknown {
    let previous: unknown;
    for (const frame of this.#reader.read(message)) {
      previous = whenReady(previous, () => this.#handle(frame));
    }
    return previous;
  }

  closed(): void {
    const { unfinished } = this.#reader;
    if (!unfinished) return;
    throw this.#peer.malformed(
      'the connection closed before its NUL',
      octetsToText(unfinished) ?? unfinished,
    );
  }

  write(command: string, headers: Headers, body?: string | Uint8Array): void {
    this.#peer.write(writeFrame(command, headers, body));
  }

  /** A server must close the connection after an ERROR. */
  fail(message: string, body?: string): void {
    this.#state = 'failed';
    this.write('ERROR', { message }, body);
    this.#peer.hangUp(1002);
  }

  #handle(frame: ClientFrame): unknown {
    const { command, headers } = frame;
    if (this.#state === 'failed') return undefined;
    if (command === 'CONNECT' || command === 'STOMP') return this.#connect(headers);
    if (this.#state === 'new') throw new Malformed('it comes before CONNECT');

    const { id = '', destination = '', transaction, receipt } = headers;
    if (command === 'SUBSCRIBE') this.subscriptions.set(id, { id, destination, headers });
    else if (command === 'UNSUBSCRIBE') this.subscriptions.delete(id);
    else if (command === 'DISCONNECT') this.subscriptions.clear();
    else if (transaction === undefined) this.#host.accept(frame);
    else this.#transact(transaction, frame);
    return receipt === undefined ? undefined : this.write('RECEIPT', { 'receipt-id': receipt });
  }

  #connect(headers: Headers): unknown {
    if (this.#state !== 'new') throw new Malformed('it is a second CONNECT');
    if (!headers['accept-version']?.split(',').includes('1.2')) {
      throw new Malformed('its accept-version lacks 1.2, the only version served');
    }
    this.#state = 'connected';
    return this.#peer.decide(this.#host.authorize(headers), (refusal) => {
      if (refusal) this.fail(refusal.message);
      // No heartbeats either way, so no clock can time a client out.
      else this.write('CONNECTED', { version: '1.2', 'heart-beat': '0,0' });
    });
  }

  #transact(name: string, frame: ClientFrame): void {
    if (frame.command === 'BEGIN') return void this.#transactions.set(name, []);
    const held = this.#transactions.get(name);
    if (!held) throw new Malformed('its transaction has not begun');
    if (frame.command !== 'COMMIT' && frame.command !== 'ABORT') return void held.push(frame);
    this.#transactions.delete(name);
    if (frame.command === 'COMMIT') for (const each of held) this.#host.accept(each);
  }
}
