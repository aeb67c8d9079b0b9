import { connections, type WaitOptions } from '../index.js';
import { withMessage } from './mistakes.js';

/**
 * Calls back when a wait with these options would end: at its time-out on the real clock, or at
 * `uninstall()`. The error's stack leads to the caller. Waiting for a connection that cannot come is
 * how the public API offers this.
 */
export function atDeadline(options: WaitOptions, callback: (error: Error) => void): void {
  connections(() => false)
    .next(options)
    .catch(callback);
}

/** The error of `atDeadline`, reworded for the wait that it stood for. */
export function reword(error: Error, call: string, awaited: string): Error {
  const timedOut = /timed out after \S+ ms/.exec(error.message)?.[0];
  const message = timedOut
    ? `ws-double: ${call}: ${timedOut}, waiting for ${awaited}`
    : error.message.replace('connections().next()', call);
  return withMessage(error, message);
}
