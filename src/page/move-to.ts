import { checkValue } from '../base/checks.js';
import type { Connection } from '../network/connection/connection.js';
import {
  CLOSED,
  CLOSING,
  CONNECTING,
  OPEN,
  STATE_NAMES,
} from '../network/connection/ready-state.js';
import { emitClose } from '../network/connection/server-calls.js';

const NORMAL_CLOSE = { code: 1000, reason: '', wasClean: true };

/** Plays the server's part in bringing a socket to a `readyState`. */
export function moveTo(connection: Connection, state: unknown): void {
  checkValue(connection.describe('readyState ='), 'the state', state, [
    'one of mws.readyState: CONNECTING (0), OPEN (1), CLOSING (2) or CLOSED (3)',
    (value) => typeof value === 'number' && value in STATE_NAMES,
  ]);
  const target = state as 0 | 1 | 2 | 3;
  const call = `readyState = ${STATE_NAMES[target]}`;
  const current = stateSeenByServer(connection);

  if (target < current) {
    const remedy = 'Wait for the application to connect again, with mws.when().';
    throw connection.usageError(call, `a socket never goes back to an earlier state. ${remedy}`);
  }
  if (target === current) return;
  if (target === OPEN) connection.openHandshake.respond();
  else if (current === CLOSING) connection.endByServer();
  else emitClose(connection, call, NORMAL_CLOSE, target === CLOSING);
}

/** The server's view of the state, which is ahead of the socket's while events wait their turn. */
function stateSeenByServer(connection: Connection): number {
  if (connection.closeHandshake) return connection.closed ? CLOSED : CLOSING;
  return connection.canReceive ? OPEN : CONNECTING;
}
