import type { Undo } from '../base/disposer.js';
import type { Address } from './address.js';
import type { TranscriptEntry } from './connection/public-types.js';
import type { HistoryView, Sequence } from './history.js';
import type { Host, HostedChannel } from './host.js';
import type { ExchangeEntry } from './http/entries.js';
import { Inbox, type InboxNetwork } from './inbox.js';
import type { Link } from './link/link.js';

/** What a channel needs from its network. */
export interface ChannelNetwork extends InboxNetwork {
  readonly sequence: Sequence;
}

export type ChannelEntry = TranscriptEntry | ExchangeEntry;

/**
 * What a `Connection` and an `HttpExchange` have in common: each joins a client to a server over a link
 * of its own. Whatever treats the two alike, such as a fault or a report, works on this class.
 */
export abstract class Channel implements HostedChannel {
  abstract readonly type: 'connection' | 'exchange';
  abstract readonly history: HistoryView<ChannelEntry>;
  readonly address: Address;
  readonly link: Link;
  readonly inbox: Inbox;
  /** Whether its last event has set out for the client. */
  isFinished = false;
  readonly #network: ChannelNetwork;

  constructor(network: ChannelNetwork, address: Address) {
    this.#network = network;
    this.address = address;
    this.inbox = new Inbox(network);
    this.link = this.inbox.link;
    this.host?.outgoingChannels.add(this);
  }

  /** The host whose code has opened it, if hosts were being followed then. */
  get host(): Host | undefined {
    return this.inbox.host;
  }

  /** Whether the client has learnt of its end. */
  abstract get isClosed(): boolean;

  /** Whether `refuse()` is still possible: it has had no status, and no end has begun. */
  abstract get canBeRefused(): boolean;

  /** Whether the client has begun to end it. */
  abstract get hasGivenUp(): boolean;

  /** Whether its loss could no longer make a difference to the application. */
  abstract get isOutOfReach(): boolean;

  /** Whether the user's real server is at its other end, and not a script. */
  abstract get hasRealServer(): boolean;

  /** Answers with this HTTP status in the server's place, and ends. */
  abstract refuse(status: number): void;

  /** The network goes away, and both ends learn of that now. What the link holds is lost. */
  abstract drop(): void;

  /** The client learns in a later task that it is lost. The server hears once the link can carry that. */
  abstract abandon(): void;

  /** Has a real server's socket get the coming end as ECONNRESET. Returns whether there is such a socket yet. */
  abstract resetServerSocket(): boolean;

  /** The host that has opened it has ended. When the whole network ends, nobody is left to tell. */
  orphan(): void {
    if (this.#network.isActive) this.drop();
  }

  /** Holds all traffic until the undo. The test's `resume()` does not end this. */
  interrupt(): Undo {
    return this.link.interrupt();
  }

  /** Lets go of all that has watched it, when the network ends. */
  release(): void {
    this.link.clear();
  }
}
