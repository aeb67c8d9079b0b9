import { isBytes, viewOf } from '../../base/bytes.js';
import { octetsToBytes, toOctets } from '../../base/octets.js';
import { MAX_CONTROL_BYTES } from './close-frame.js';
import type { Connection } from './connection.js';
import type { Heartbeats } from './client.js';

export function heartbeatsOf(connection: Connection, call: string): Heartbeats {
  const { heartbeats } = connection.client;
  if (heartbeats) return heartbeats;
  const problem = "a browser's socket has no pings or pongs that an application can see or send.";
  throw connection.usageError(call, `${problem} Use it on a Node client, such as ws.`);
}

export function sendPing(connection: Connection, call: string, data: unknown = ''): void {
  const heartbeats = heartbeatsOf(connection, call);
  connection.checkActive(call);
  if (!connection.canReceive) {
    if (connection.closeHandshake && connection.network.isScripting(connection)) return;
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
  deliverControl(connection, () => heartbeats.ping(payload));
}

/** Takes a client's ping. The server answers once it has heard it. */
export function carryPing(connection: Connection, payload: Uint8Array): void {
  const { server, link, network } = connection;
  if (!network.isActive) return;
  link.send(0, () => (server?.ping ?? sendPong)(connection, payload));
}

export function carryPong(connection: Connection, payload: Uint8Array): void {
  const { server, link } = connection;
  if (server?.pong) link.send(0, () => server.pong!(connection, payload));
}

/** Takes a real server's ping. A browser answers it unseen. */
export function passPing(connection: Connection, payload: Uint8Array): void {
  const { heartbeats } = connection.client;
  if (heartbeats) return deliverControl(connection, () => heartbeats.ping(payload));
  connection.inbox.enqueue(() => connection.closeHandshake || carryPong(connection, payload));
}

export function sendPong(connection: Connection, payload: Uint8Array): void {
  deliverControl(connection, () => connection.client.heartbeats?.pong(payload));
}

function deliverControl(connection: Connection, fire: () => void): void {
  connection.inbox.enqueue(() => {
    if (!connection.closed) connection.inbox.fire(fire);
  });
}
