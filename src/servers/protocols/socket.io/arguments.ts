// Checks and reads the arguments that the test gives to `emit()`, `join()` and the like.
import { A_STRING, checkValue, type ArgumentRule } from '../../../base/checks.js';
import { usageErrorIn } from '../../../base/errors.js';
import type { Handler } from '../shared/call-types.js';

/** An event on its way to clients. */
export interface OutgoingEvent {
  /** The event's name and then its arguments, as they go into a packet. */
  readonly data: unknown[];
  readonly onAck?: Handler;
}

const RESERVED_EVENTS = [
  'connect',
  'connect_error',
  'disconnect',
  'disconnecting',
  'newListener',
  'removeListener',
];

const ROOMS: ArgumentRule = [
  'a string or a list of them',
  (value) => [value].flat().every((room) => typeof room === 'string' || typeof room === 'number'),
];

export function toRooms(call: string, rooms: string | string[]): string[] {
  checkValue(call, 'the room', rooms, ROOMS);
  return [rooms].flat();
}

/** A function as the last argument is the callback for the acknowledgement. */
export function toOutgoingEvent(name: string, args: unknown[]): OutgoingEvent {
  checkValue('emit()', 'the event', name, A_STRING);
  if (RESERVED_EVENTS.includes(name)) {
    const remedy =
      "A server cannot send it. To make the client fire 'disconnect' or 'connect_error', " +
      "call disconnect() or goOffline(), or use the option 'authorize'.";
    throw usageErrorIn('emit()', `"${name}" is a reserved event name. ${remedy}`);
  }
  const last = args.at(-1);
  if (typeof last !== 'function') return { data: [name, ...args] };
  return { data: [name, ...args.slice(0, -1)], onAck: last as Handler };
}
