import type { FakeWebSocket } from '../index.js';

const MAX_SHOWN = 300;

export function mistake(call: string, problem: string, Kind: ErrorConstructor = Error): Error {
  return new Kind(`ws-double: ${call}: ${problem}`);
}

/** The same error in other words, in its stack too. */
export function withMessage(error: Error, message: string): Error {
  error.stack = error.stack?.replace(error.message, () => message);
  error.message = message;
  return error;
}

/** Thrown where a frame is read; whoever holds the frame adds it to the message. */
export class Malformed extends Error {}

export function malformedFrame(
  call: string,
  socket: FakeWebSocket,
  problem: string,
  frame: string | Uint8Array,
): Error {
  const start =
    typeof frame === 'string'
      ? // eslint-disable-next-line no-control-regex -- frames are delimited by them
        frame.slice(0, MAX_SHOWN).replace(/[\0-\x1f]/g, (c) => JSON.stringify(c).slice(1, -1))
      : `bytes ${frame.subarray(0, MAX_SHOWN).join(' ')}`;
  const more = frame.length > MAX_SHOWN ? `... (${frame.length} in all)` : '';
  return mistake(
    `${call} on ${socket.url}`,
    `the client sent a malformed frame: ${problem}. Check that it speaks this protocol, and that ` +
      `the URL pattern takes no other socket.\nFrame: ${start}${more}`,
  );
}

export function checkType(call: string, name: string, value: unknown, type: string): void {
  const actual = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
  if (actual !== type) {
    throw mistake(call, `${name} must be of type ${type}, but is of type ${actual}.`, TypeError);
  }
}

/** `types` gives the `typeof` of each option that exists. */
export function checkOptions(call: string, options: unknown, types: Record<string, string>): void {
  checkType(call, 'the options', options, 'object');
  for (const [name, value] of Object.entries(options as object)) {
    if (!Object.hasOwn(types, name)) {
      const known = Object.keys(types).join(', ');
      throw mistake(call, `unknown option '${name}'. Use one of: ${known}.`, TypeError);
    }
    if (value !== undefined) checkType(call, `the option '${name}'`, value, types[name]!);
  }
}
