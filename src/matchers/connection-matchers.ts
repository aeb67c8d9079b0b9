import type { CloseDetails, WaitOptions } from '../connection/public-types.js';

/** A runner's placeholder, such as `jasmine.any(Number)`. */
export interface Asymmetric {
  asymmetricMatch(...args: never[]): boolean;
}

/**
 * A string matches equal text, a RegExp tests text, and bytes match by content. Any other value is
 * compared with the message parsed as JSON; an asymmetric matcher is also tried on the raw message.
 */
export type ExpectedMessage = string | number | boolean | object | null;

/** The synchronous matchers. Their subject is a connection. */
export interface ConnectionMatchers<Result> {
  /** Some sent message matches; with no argument, something was sent. */
  toHaveSent(expected?: ExpectedMessage): Result;
  /** The last sent message matches. */
  toHaveLastSent(expected: ExpectedMessage): Result;
  /** The sent messages match these, in order, with none left over. */
  toHaveSentMessages(expected: readonly ExpectedMessage[]): Result;
  /** Exactly this many messages were sent. */
  toHaveSentTimes(count: number): Result;
  /** The opening handshake is waiting for its answer. */
  toBeConnecting(): Result;
  /** The socket is OPEN. */
  toBeOpen(): Result;
  /** A close has begun and is not finished. */
  toBeClosing(): Result;
  /** The socket is CLOSED, with the fields given. */
  toBeClosed(expected?: {
    [Field in keyof CloseDetails]?: CloseDetails[Field] | Asymmetric;
  }): Result;
  /** A listener or an `on…` handler is attached, for this event or for any. `.not` finds leaks. */
  toHaveListeners(type?: string): Result;
}

/** The matcher that waits. Its subject is a connection. */
export interface AsyncConnectionMatchers<Result> {
  /** A matching message was sent, or is sent before the time limit. Await it. */
  toEventuallySend(expected: ExpectedMessage, options?: WaitOptions): Result;
}
