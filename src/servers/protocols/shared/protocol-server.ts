import type { FakeWebSocket, WaitOptions } from '../../../network/connection/public-types.js';
import type { Connections } from '../../../installation/connections.js';

/**
 * What every protocol server has. You need not flush before a call that reads or sends: each first
 * handles what the clients have already sent.
 */
export interface ProtocolServer<Client = unknown> {
  /** A live view of the server's sockets. A client that polls over HTTP is in `sessions()` instead. */
  readonly connections: Connections;
  /**
   * The sessions of clients that poll over HTTP, oldest first. Each has `drop()`, `stall()` and
   * `silence()`.
   */
  sessions(): FakeWebSocket[];
  /** The clients that are connected now, oldest first. */
  clients(): Client[];
  /** Waits for the oldest client that no `nextClient()` has returned yet. */
  nextClient(options?: WaitOptions): Promise<Client>;
  /**
   * Forgets what the clients have sent so far. Neither the lists nor the waits return it
   * afterwards.
   */
  clearReceived(): void;
  /** Drops its clients, and refuses new ones until `goOnline()`. */
  goOffline(): void;
  /** Takes clients again. */
  goOnline(): void;
  /** Takes no more clients, and answers no more frames. The open sockets stay open. */
  stop(): void;
}
