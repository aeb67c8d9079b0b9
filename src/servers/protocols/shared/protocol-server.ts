import type { FakeWebSocket, WaitOptions } from '../../../network/connection/public-types.js';
import type { Connections } from '../../../installation/connections.js';

/**
 * What every protocol server has. You need not flush before a call that reads or sends: each first
 * handles what the clients have already sent.
 */
export interface ProtocolServer<Client = unknown> {
  /** A live view of the sockets that it took. A session over HTTP is not among them. */
  readonly connections: Connections;
  /** Its sessions over HTTP, oldest first, for calls such as `stall()`, `silence()` and `drop()`. */
  sessions(): FakeWebSocket[];
  /** The clients that are connected now, oldest first. */
  clients(): Client[];
  /** The oldest client not handed out yet, as soon as there is one. */
  nextClient(options?: WaitOptions): Promise<Client>;
  /** Forgets what the clients have sent so far, for the lists and the waits alike. */
  clearReceived(): void;
  /** Drops its clients, and refuses new ones until `goOnline()`. */
  goOffline(): void;
  /** Takes clients again. */
  goOnline(): void;
  /** Takes no more connections and answers no more frames. Its sockets stay as they are. */
  stop(): void;
}
