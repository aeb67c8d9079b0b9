// Whether a call of the server's makes sense now. A script acts in a later task, so its call can cross
// a close, as on a network. By hand, that is a mistake.
import type { Connection } from './connection.js';
import { ABNORMAL } from './ending.js';
import { passMessage } from './messages.js';
import { USE_THE_NEXT } from './open-handshake.js';
import type { CloseDetails, MessageData } from './public-types.js';

function refuseByHand(connection: Connection, call: string, problem: string): void {
  if (!connection.network.isScripting(connection)) throw connection.usageError(call, problem);
}

export function checkLive(connection: Connection, call: string): boolean {
  connection.checkActive(call);
  if (!connection.isFinished) return true;
  refuseByHand(connection, call, `the connection is already closed. ${USE_THE_NEXT}`);
  return false;
}

export function emit(connection: Connection, call: string, data: MessageData): void {
  connection.checkActive(call);
  if (connection.closeHandshake) {
    refuseByHand(connection, call, `no message arrives once a close has begun. ${USE_THE_NEXT}`);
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
    refuseByHand(connection, call, `a close has already begun. ${remedy}`);
  }
  connection.endByServer({ details: connection.isAccepted ? details : ABNORMAL, hold });
}
