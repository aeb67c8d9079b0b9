import type { CloseDetails, WaitOptions } from '../../network/connection/public-types.js';

/** A runner's placeholder, such as `jasmine.any(Number)`. */
export interface Asymmetric {
  asymmetricMatch(...args: never[]): boolean;
}

/**
 * A string matches equal text, a RegExp tests text, and bytes match by content. Any other value is
 * compared with the message parsed as JSON, or as a codec or the option `decode` reads it. An
 * asymmetric matcher is also tried on the raw message.
 */
export type ExpectedMessage = string | number | boolean | object | null;

/** The synchronous matchers. Their subject is a connection. */
export interface ConnectionMatchers<Result> {
  /**
   * Some sent message matches; with no argument, something was sent. An object matches as JSON.
   *
   * @example
   * expect(connection).toHaveSent({ type: 'say', text: 'hello' });
   */
  toHaveSent(expected?: ExpectedMessage): Result;
  /**
   * The last sent message matches. An object matches as JSON.
   *
   * @example
   * expect(connection).toHaveLastSent('ping');
   */
  toHaveLastSent(expected: ExpectedMessage): Result;
  /**
   * The sent messages match these, in order, with none left over. An object matches as JSON.
   *
   * @example
   * expect(connection).toHaveSentMessages([{ type: 'join' }, /^ping/]);
   */
  toHaveSentMessages(expected: readonly ExpectedMessage[]): Result;
  /**
   * Exactly this many messages were sent. With `expected`, only those count that `toHaveSent(expected)`
   * would accept.
   *
   * @example
   * expect(connection).toHaveSentTimes(2);
   * expect(connection).toHaveSentTimes(3, 'ping');
   */
  toHaveSentTimes(count: number, expected?: ExpectedMessage): Result;
  /**
   * The opening handshake is waiting for its answer.
   *
   * @example
   * expect(connections().mostRecent()).toBeConnecting();
   */
  toBeConnecting(): Result;
  /**
   * The socket is OPEN.
   *
   * @example
   * connection.openHandshake().respond();
   * expect(connection).toBeOpen();
   */
  toBeOpen(): Result;
  /**
   * A close has begun and is not finished.
   *
   * @example
   * connection.close(1000);
   * expect(connection).toBeClosing();
   */
  toBeClosing(): Result;
  /**
   * The socket is CLOSED, with the fields given.
   *
   * @example
   * expect(connection).toBeClosed({ code: 1000, wasClean: true });
   */
  toBeClosed(expected?: {
    [Field in keyof CloseDetails]?: CloseDetails[Field] | Asymmetric;
  }): Result;
  /**
   * A listener or an `on…` handler is attached, for this event or for any. `.not` finds leaks.
   *
   * @example
   * expect(connection).not.toHaveListeners('message');
   */
  toHaveListeners(type?: string): Result;
}

/** The matcher that waits. Its subject is a connection. */
export interface AsyncConnectionMatchers<Result> {
  /**
   * A matching message was sent, or is sent before the time limit. An object matches as JSON.
   *
   * @example
   * await expect(connection).toEventuallySend({ type: 'join' }); // In Jasmine, expectAsync.
   */
  toEventuallySend(expected: ExpectedMessage, options?: WaitOptions): Result;
}
