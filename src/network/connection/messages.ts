// A message on its way to the application, and what the option `decode` makes of one.
import { copyBytes, isBytes, readBlob, viewOf, type Bytes } from '../../base/bytes.js';
import type { Delivery } from '../link/link-ends.js';
import type { Connection } from './connection.js';
import type { MessageData } from './public-types.js';
import { OPEN } from './ready-state.js';

/** Up to this size the transcript has its own copy of received bytes; above it, the application's. */
const MAX_RECORDED_BYTES = 65_536;

export function passMessage(connection: Connection, data: MessageData, isJoined = false): void {
  const kept = isBytes(data) && connection.inbox.mightWait() ? copyBytes(data) : data;
  const delivery: Delivery = () => deliver(connection, kept);
  delivery.isJoined = isJoined;
  delivery.content = kept;
  connection.inbox.enqueue(delivery);
}

function deliver(connection: Connection, data: MessageData): void {
  const { client, history, inbox, network } = connection;
  const isHeard =
    connection.readyState === OPEN ||
    (client.kind === 'node' && !connection.closed && connection.closeHandshake?.wasClean);
  if (!isHeard) return history.add({ type: 'undelivered', data });
  if (typeof data === 'string') return fire(connection, data, data);
  if (isBytes(data)) {
    const given = client.fromBytes(data);
    const isLarge = viewOf(data).length > MAX_RECORDED_BYTES;
    return fire(connection, given, isLarge ? given : copyBytes(data));
  }
  const blob = client.fromBlob?.(data);
  if (blob) fire(connection, blob, blob);
  else
    inbox.deliverWhenReady(readBlob(data, network.global), (bytes) => deliver(connection, bytes));
}

function fire(connection: Connection, data: MessageData, recorded: MessageData): void {
  connection.link.drain();
  connection.history.add({ type: 'received', data: recorded });
  connection.inbox.fire(() => connection.client.message(data));
}

type Decoded = { value: unknown } | { error: unknown } | undefined;

export function decode({ network, client }: Connection, bytes: Bytes): Decoded {
  try {
    // A copy, as a decoder may keep or change its input.
    const value = network.options.decode?.(viewOf(bytes).slice(), client.socket);
    return value === undefined ? undefined : { value };
  } catch (error) {
    return { error };
  }
}
