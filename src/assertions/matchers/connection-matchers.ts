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
   * Passes if any sent message matches. With no argument, it passes if anything was sent. An object
   * is compared with the message parsed as JSON.
   *
   * @example
   * expect(connection).toHaveSent({ type: 'say', text: 'hello' });
   */
  toHaveSent(expected?: ExpectedMessage): Result;
  /**
   * Passes if the last sent message matches. An object is compared with the message parsed as JSON.
   *
   * @example
   * expect(connection).toHaveLastSent('ping');
   */
  toHaveLastSent(expected: ExpectedMessage): Result;
  /**
   * Passes if the sent messages match this list, in order, with none left over. An object is
   * compared with the message parsed as JSON.
   *
   * @example
   * expect(connection).toHaveSentMessages([{ type: 'join' }, /^ping/]);
   */
  toHaveSentMessages(expected: readonly ExpectedMessage[]): Result;
  /**
   * Passes if exactly this many messages were sent. With `expected`, it counts only the messages
   * that match.
   *
   * @example
   * expect(connection).toHaveSentTimes(2);
   * expect(connection).toHaveSentTimes(3, 'ping');
   */
  toHaveSentTimes(count: number, expected?: ExpectedMessage): Result;
  /**
   * Passes if the handshake has no answer yet.
   *
   * @example
   * expect(connections().mostRecent()).toBeConnecting();
   */
  toBeConnecting(): Result;
  /**
   * Passes if the socket is open.
   *
   * @example
   * connection.openHandshake().respond();
   * expect(connection).toBeOpen();
   */
  toBeOpen(): Result;
  /**
   * Passes if a close has begun, and has not finished.
   *
   * @example
   * connection.close(1000);
   * expect(connection).toBeClosing();
   */
  toBeClosing(): Result;
  /**
   * Passes if the socket is closed, and its `close` event had the fields that you give.
   *
   * @example
   * expect(connection).toBeClosed({ code: 1000, wasClean: true });
   */
  toBeClosed(expected?: {
    [Field in keyof CloseDetails]?: CloseDetails[Field] | Asymmetric;
  }): Result;
  /**
   * Passes if the socket has a listener, or a handler such as `onmessage`, for this type of event.
   * With no argument, any type counts. Use it with `.not` to check that your code has cleaned up.
   *
   * @example
   * expect(connection).not.toHaveListeners('message');
   */
  toHaveListeners(type?: string): Result;
}

/** The matcher that waits. Its subject is a connection. */
export interface AsyncConnectionMatchers<Result> {
  /**
   * Waits until a matching message is sent. It also passes if one was sent before the call. An
   * object is compared with the message parsed as JSON.
   *
   * @example
   * await expect(connection).toEventuallySend({ type: 'join' }); // In Jasmine, expectAsync.
   */
  toEventuallySend(expected: ExpectedMessage, options?: WaitOptions): Result;
}
