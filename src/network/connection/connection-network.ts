import type { Global } from '../../base/global.js';
import type { Address } from '../address.js';
import type { ChannelNetwork } from '../channel.js';
import type { MessageCodec } from './codec.js';
import type { Codec } from './message-types.js';
import type { FakeWebSocket, NextMessageOptions } from './public-types.js';

/** The options of `install()` that the network acts on. */
export interface NetworkOptions {
  latency?: number;
  holdClose?: boolean;
  codec?: Codec;
  wrap?(deliver: () => void): unknown;
  decode?(bytes: Uint8Array, connection: FakeWebSocket): unknown;
}

/** Does the waiting for a connection's `nextMessage()`. */
export interface MessageWaits<Connection> {
  next(connection: Connection, options?: NextMessageOptions): Promise<unknown>;
}

/** What a connection needs from its network. */
export interface ConnectionNetwork<Connection> extends ChannelNetwork {
  /** The global that the application runs in. */
  readonly global: Global;
  readonly options: NetworkOptions;
  readonly codec: MessageCodec | undefined;
  readonly messageWaits: MessageWaits<Connection>;
  /** Whether a call after the connection's end is no mistake: a script, or a test after a fault, cannot have known. */
  toleratesLateCall(connection: Connection): boolean;
  /** Whether the network has ended this connection behind the test's back. */
  wasEndedByFault(connection: Connection): boolean;
  /** Hears that the application uses a connection that `uninstall()` has ended. */
  noteUseAfterEnd(address: Address): void;
  atEnd(cleanup: () => void): unknown;
}
