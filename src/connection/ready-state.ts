export const CONNECTING = 0;
export const OPEN = 1;
export const CLOSING = 2;
export const CLOSED = 3;

export type ReadyState = 0 | 1 | 2 | 3;

export const READY_STATES = { CONNECTING, OPEN, CLOSING, CLOSED } as const;

/** The names of the states, by number. */
export const STATE_NAMES = ['CONNECTING', 'OPEN', 'CLOSING', 'CLOSED'] as const;
