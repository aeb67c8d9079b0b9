import { usageErrorIn } from '../../../base/errors.js';
import { truncate } from '../../../base/preview.js';

const MAX_SHOWN_LENGTH = 300;

/** Thrown by the code that reads a frame, with the problem alone. `Transport` adds the URL and the frame. */
export class Malformed extends Error {}

/** The error that fails the test, and shows the start of the frame. */
export function malformedFrame(call: string, problem: string, frame: string | Uint8Array): Error {
  const text =
    typeof frame === 'string' ? frame : `bytes ${frame.subarray(0, MAX_SHOWN_LENGTH).join(' ')}`;
  return usageErrorIn(
    call,
    `the client sent a malformed frame: ${problem}. Check that it speaks this protocol, and that ` +
      `the URL pattern takes no other socket.\nFrame: ${truncate(text, MAX_SHOWN_LENGTH)}`,
  );
}
