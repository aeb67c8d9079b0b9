import { CLOSED, CLOSING, CONNECTING, OPEN } from './ready-state.js';

/** The phases of a connection, each with the `readyState` that the application sees in it. */
export const PHASES = {
  /** The handshake waits for its answer. */
  connecting: CONNECTING,
  /** The server has accepted, and `open` is on its way. */
  accepted: CONNECTING,
  open: OPEN,
  /** It was open, and a close has begun. */
  closing: CLOSING,
  /** The application closed it before it opened. */
  abandoned: CLOSING,
  /** It never opened, `error` has fired, and the close is held. */
  failed: CLOSING,
  closed: CLOSED,
} as const;

export type Phase = keyof typeof PHASES;
