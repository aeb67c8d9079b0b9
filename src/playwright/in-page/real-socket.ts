import type { Connection } from '../../network/connection/connection.js';
import { passMessage } from '../../network/connection/messages.js';
import type { MessageData } from '../../network/connection/public-types.js';

/** Joins a fake socket to a real one in the same page, once the test's process has declined it. */
export function joinToReal(connection: Connection, socket: WebSocket): void {
  let failure: string | undefined;
  socket.binaryType = 'arraybuffer';
  socket.onopen = (): void => {
    const headers = {
      'Sec-WebSocket-Protocol': socket.protocol,
      'Sec-WebSocket-Extensions': socket.extensions,
    };
    connection.openHandshake.respondWith({ headers });
  };
  socket.onmessage = ({ data }): void => {
    if (connection.canReceive) passMessage(connection, data as MessageData);
  };
  socket.onerror = (): void => {
    failure = 'The real connection failed';
  };
  socket.onclose = ({ code, reason, wasClean }): void =>
    connection.endByServer({ details: { code, reason, wasClean }, failure });

  function closeRealSocket(): void {
    const { code, reason } = connection.closeHandshake!;
    // A browser lets a script pass only these codes.
    if (code === 1000 || code >= 3000) socket.close(code, reason);
    else socket.close();
  }
  if (connection.closeHandshake) closeRealSocket();
  connection.history.observe((entry) => {
    if (entry.type === 'sent') socket.send(entry.data as string);
    else if (entry.type === 'closing' && entry.by === 'application') closeRealSocket();
  });
}
