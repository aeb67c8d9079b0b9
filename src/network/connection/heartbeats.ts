// Pings and pongs. A browser hides them from its application, and a Node client shows them.
import { isBytes, viewOf } from '../../base/bytes.js';
import { octetsToBytes, toOctets } from '../../base/octets.js';
import type { Heartbeats } from './client.js';
import { MAX_CONTROL_BYTES } from './close-frame.js';
import type { Connection } from './connection.js';

/** Throws if the connection's client is one that shows no pings. */
export function heartbeatsOf(connection: Connection, call: string): Heartbeats {
  const { heartbeats } = connection.client;
  if (heartbeats) return heartbeats;
  const problem = "a browser's socket has no pings or pongs that an application can see or send.";
  throw connection.usageError(call, `${problem} Use it on a Node client, such as ws.`);
}

/** The test's `emitPing()`. */
export function sendPing(connection: Connection, call: string, data: unknown = ''): void {
  const heartbeats = heartbeatsOf(connection, call);
  connection.checkActive(call);
  if (!connection.canReceive) {
    if (connection.closeHandshake && connection.network.toleratesLateCall(connection)) return;
    const remedy = connection.closeHandshake
      ? 'Ping before it closes.'
      : 'Call openHandshake().respond() first.';
    throw connection.usageError(call, `the socket is not open. ${remedy}`);
  }
  const payload = isBytes(data) ? viewOf(data).slice() : octetsToBytes(toOctets(String(data)));
  if (payload.length > MAX_CONTROL_BYTES) {
    const problem = `a ping holds at most ${MAX_CONTROL_BYTES} bytes, not ${payload.length}.`;
    throw connection.usageError(call, problem, RangeError);
  }
  deliverControlFrame(connection, () => heartbeats.ping(payload));
}

/** Carries a client's ping to the server, which answers it with a pong unless it handles pings itself. */
export function carryPing(connection: Connection, payload: Uint8Array): void {
  const { server, link, network } = connection;
  if (!network.isActive) return;
  link.send(0, () => {
    const handlePing = server?.ping ?? sendPong;
    return handlePing(connection, payload);
  });
}

/** Carries a client's pong to the server, if the server listens for pongs. */
export function carryPong(connection: Connection, payload: Uint8Array): void {
  const { server, link } = connection;
  if (server?.pong) link.send(0, () => server.pong!(connection, payload));
}

/** Passes a real server's ping to the client. A browser answers it without telling the application. */
export function passPing(connection: Connection, payload: Uint8Array): void {
  const { heartbeats } = connection.client;
  if (heartbeats) {
    deliverControlFrame(connection, () => heartbeats.ping(payload));
    return;
  }
  connection.inbox.enqueue(() => {
    if (!connection.closeHandshake) carryPong(connection, payload);
  });
}

/** Passes the server's pong to the client. */
export function sendPong(connection: Connection, payload: Uint8Array): void {
  deliverControlFrame(connection, () => connection.client.heartbeats?.pong(payload));
}

function deliverControlFrame(connection: Connection, fire: () => void): void {
  connection.inbox.enqueue(() => {
    if (!connection.closed) connection.inbox.fire(fire);
  });
}
