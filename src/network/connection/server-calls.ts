// The server's calls that depend on the state of the connection. A script acts in a later task, so its
// call can cross a close, as on a real network, and then does no harm. A test that makes the same call
// by hand has made a mistake, and gets an error.
import type { Connection } from './connection.js';
import { ABNORMAL } from './ending.js';
import { passMessage } from './messages.js';
import { USE_THE_NEXT } from './open-handshake.js';
import type { CloseDetails, MessageData } from './public-types.js';

function throwIfByHand(connection: Connection, call: string, problem: string): void {
  if (!connection.network.toleratesLateCall(connection)) throw connection.usageError(call, problem);
}

/** Whether the connection has yet to end. If it has ended, a call by hand throws. */
export function checkLive(connection: Connection, call: string): boolean {
  connection.checkActive(call);
  if (!connection.isFinished) return true;
  throwIfByHand(connection, call, `the connection is already closed. ${USE_THE_NEXT}`);
  return false;
}

/** A script's message that crosses a close still sets out, and the transcript shows it as undelivered. */
export function emit(connection: Connection, call: string, data: MessageData): void {
  connection.checkActive(call);
  if (connection.closeHandshake) {
    throwIfByHand(connection, call, `no message arrives once a close has begun. ${USE_THE_NEXT}`);
  } else if (!connection.canReceive) {
    const problem = 'the socket is not open yet. Call openHandshake().respond() first.';
    throw connection.usageError(call, problem);
  }
  passMessage(connection, data);
}

export function emitClose(
  connection: Connection,
  call: string,
  details: CloseDetails,
  hold = connection.network.options.holdClose,
): void {
  if (!checkLive(connection, call)) return;
  if (connection.closeHandshake) {
    const remedy = 'Finish it with closeHandshake().respond() or drop().';
    throwIfByHand(connection, call, `a close has already begun. ${remedy}`);
  }
  // A server can send a close frame only once it has accepted.
  connection.endByServer({ details: connection.isAccepted ? details : ABNORMAL, hold });
}
