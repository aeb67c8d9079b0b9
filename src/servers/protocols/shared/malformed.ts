import { usageErrorIn } from '../../../base/errors.js';
import { truncate } from '../../../base/preview.js';

const MAX_SHOWN = 300;

/** Thrown where a frame is read; whoever holds the frame adds it to the message. */
export class Malformed extends Error {}

export function malformedFrame(call: string, problem: string, frame: string | Uint8Array): Error {
  const text =
    typeof frame === 'string' ? frame : `bytes ${frame.subarray(0, MAX_SHOWN).join(' ')}`;
  return usageErrorIn(
    call,
    `the client sent a malformed frame: ${problem}. Check that it speaks this protocol, and that ` +
      `the URL pattern takes no other socket.\nFrame: ${truncate(text, MAX_SHOWN)}`,
  );
}
