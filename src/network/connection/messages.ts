// A message on its way to the application.
import { copyBytes, isBytes, readBlob, viewOf, type Bytes } from '../../base/bytes.js';
import type { Delivery } from '../link/link-ends.js';
import type { Connection } from './connection.js';
import type { MessageData } from './public-types.js';
import { OPEN } from './ready-state.js';

/** The transcript keeps its own copy of received bytes up to this size. It shares larger ones, to save memory. */
const MAX_COPIED_BYTES = 65_536;

/**
 * Sends a message from the server to the application. `isJoined` puts its event in the same task as
 * the event before.
 */
export function passMessage(connection: Connection, data: MessageData, isJoined = false): void {
  // The server may reuse its buffer as soon as its call has returned.
  const kept = isBytes(data) && connection.inbox.mightWait() ? copyBytes(data) : data;
  const delivery: Delivery = () => deliverMessage(connection, kept);
  delivery.isJoined = isJoined;
  delivery.content = kept;
  connection.inbox.enqueue(delivery);
}

function deliverMessage(connection: Connection, data: MessageData): void {
  if (!takesMessages(connection)) connection.history.add({ type: 'undelivered', data });
  else if (typeof data === 'string') fireMessage(connection, data, data);
  else if (isBytes(data)) deliverBytes(connection, data);
  else deliverBlob(connection, data);
}

/** A browser takes messages only while it is open. A Node client goes on until its close is answered. */
function takesMessages({ readyState, client, closed, closeHandshake }: Connection): boolean {
  if (readyState === OPEN) return true;
  return client.kind === 'node' && !closed && closeHandshake?.wasClean === true;
}

function deliverBytes(connection: Connection, bytes: Bytes): void {
  const converted = connection.client.fromBytes(bytes);
  const isLarge = viewOf(bytes).length > MAX_COPIED_BYTES;
  fireMessage(connection, converted, isLarge ? converted : copyBytes(bytes));
}

function deliverBlob(connection: Connection, blob: Blob): void {
  const converted = connection.client.fromBlob?.(blob);
  if (converted) {
    fireMessage(connection, converted, converted);
    return;
  }
  const reading = readBlob(blob, connection.network.global);
  connection.inbox.deliverWhenReady(reading, (bytes) => deliverMessage(connection, bytes));
}

/** The application gets `data`, and the transcript keeps `recorded`. */
function fireMessage(connection: Connection, data: MessageData, recorded: MessageData): void {
  // By the time that a real reply comes, what the application has sent is out of its buffer.
  connection.link.drain();
  connection.history.add({ type: 'received', data: recorded });
  connection.inbox.fire(() => connection.client.message(data));
}
