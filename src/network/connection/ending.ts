import type { CloseDetails } from './public-types.js';

/** The close of a connection that has ended with no close frame. */
export const ABNORMAL: CloseDetails = { code: 1006, reason: '', wasClean: false };

/** How a server ends a connection. */
export interface ServerEnding {
  /** What the `close` event is to say. Default: the close that has begun, or else 1006. */
  readonly details?: CloseDetails;
  /** Why the connection failed, if it did. The application then gets `error` before `close`. */
  readonly failure?: string;
  /** Leaves the socket CLOSING, until the test finishes the close. */
  readonly hold?: boolean;
}
