export const CONNECTING = 0;
export const OPEN = 1;
export const CLOSING = 2;
export const CLOSED = 3;

export type ReadyState = 0 | 1 | 2 | 3;

export const READY_STATES = { CONNECTING, OPEN, CLOSING, CLOSED } as const;

/** The names of the states, by number. */
export const STATE_NAMES = ['CONNECTING', 'OPEN', 'CLOSING', 'CLOSED'] as const;

/** The phases of a connection, each with the `readyState` that the application sees in it. */
export const PHASES = {
  /** The handshake waits for its answer. */
  connecting: CONNECTING,
  /** The server has accepted, and `open` is on its way. */
  accepted: CONNECTING,
  open: OPEN,
  /** The socket was open, and a close has begun. */
  closing: CLOSING,
  /** The application closed the socket before it opened. */
  abandoned: CLOSING,
  /** The socket never opened, `error` has fired, and the close is held. */
  failed: CLOSING,
  closed: CLOSED,
} as const;

export type Phase = keyof typeof PHASES;
