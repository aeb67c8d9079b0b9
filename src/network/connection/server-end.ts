import type { Step } from '../link/link.js';
import type { MessageCodec } from './codec.js';
import type { MessageData } from './public-types.js';

/** The server that has taken a connection. The link runs `open` and the methods after it as steps. */
export interface ServerEnd<Connection> {
  /** Whether a real server's code is behind it, and not a script of the test's. */
  readonly isReal?: boolean;
  /** The codec for the test's view of its connections. The server itself always gets raw data. */
  readonly codec?: MessageCodec;
  /** What the server knows of this connection that could explain a failed test. */
  possibleCause?(connection: Connection): string | undefined;
  /** Is called when one of the steps has reached the server's end, and begins to wait for its task. */
  readonly onArrival?: (step: Step) => void;
  /** Has a real server's socket get the connection's end as ECONNRESET. Returns whether there is a socket. */
  reset?(connection: Connection): boolean;
  /** The application has had its `open` event. */
  open?(connection: Connection): unknown;
  /** A message of the application's has arrived. */
  message?(connection: Connection, data: MessageData): unknown;
  /** A ping has arrived. Without this method, the server answers with a pong. */
  ping?(connection: Connection, payload: Uint8Array): unknown;
  pong?(connection: Connection, payload: Uint8Array): unknown;
  /** The application has begun a close, which waits for the server's answer. */
  closing(connection: Connection): unknown;
  /** The connection has closed, by either side. */
  close?(connection: Connection): unknown;
}
