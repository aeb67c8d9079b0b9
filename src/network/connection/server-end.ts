import type { Step } from '../link/link.js';
import type { MessageData } from './public-types.js';

/** The server that has taken a connection. Each member is a step, run when the link brings its cause. */
export interface ServerEnd<Connection> {
  /** Whether a real server's code is behind it, and not a script of the test's. */
  readonly isReal?: boolean;
  /** Has a real server's socket get the connection's end as ECONNRESET. Returns whether it has one. */
  reset?(connection: Connection): boolean;
  /** The application has had its `open`. */
  open?(connection: Connection): unknown;
  message?(connection: Connection, data: MessageData): unknown;
  /** In place of the pong that would come by itself. */
  ping?(connection: Connection, payload: Uint8Array): unknown;
  pong?(connection: Connection, payload: Uint8Array): unknown;
  /** The application has begun a close. */
  closing(connection: Connection): unknown;
  close?(connection: Connection): unknown;
  /** Hears of each of those steps as it begins to wait for its task. */
  readonly onArrival?: (step: Step) => void;
}
