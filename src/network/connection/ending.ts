import type { CloseDetails } from './public-types.js';

export const ABNORMAL: CloseDetails = { code: 1006, reason: '', wasClean: false };

/** Who ends a connection, and who knows. */
export type Ending = {
  /** Why it failed. The application then has an `error` before its `close`. */
  readonly fault?: string;
} & (
  | {
      /** The application learns of it over the link, after all that the server has sent. */
      readonly by: 'server';
      /** Default: those of the close that has begun, or else 1006. */
      readonly details?: CloseDetails;
      /** Leaves it CLOSING. */
      readonly hold?: boolean;
    }
  | {
      /** With no close frame. What the link holds is lost. */
      readonly by: 'network' | 'application';
      /**
       * `both`, the default: they learn of it now, unless the application has ended it behind a slow
       * link. `application`: it has its `close` in a later task, and the server hears once it can.
       */
      readonly knownTo?: 'both' | 'application';
    }
);
