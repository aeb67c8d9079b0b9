import { preview } from '../../base/preview.js';
import { expectExtension, type ExpectContext } from '../../assertions/matchers/expect-extension.js';
import { WS, type DeserializedMessage } from './ws.js';

/** Options of `toReceiveMessage`. */
export interface ReceiveMessageOptions {
  /** Milliseconds on the real clock. Default: 1000. */
  timeout?: number;
}

/** The matchers whose subject is a `WS`. */
export interface ServerMatchers<Result> {
  /** Waits for the server's next unread message, and passes if it equals this one. */
  toReceiveMessage<Message = object>(
    message: DeserializedMessage<Message>,
    options?: ReceiveMessageOptions,
  ): Promise<void>;
  /**
   * Passes if the server has received each of these. With `.not`, it passes if it has received
   * none.
   */
  toHaveReceivedMessages<Message = object>(messages: DeserializedMessage<Message>[]): Result;
}

/* eslint-disable @typescript-eslint/no-explicit-any -- the runners' own matcher types say so */
type Outcome = { pass: boolean; message(): string; actual?: unknown; expected?: unknown };
type RawMatcher = (this: any, received: any, ...args: any[]) => Outcome | PromiseLike<Outcome>;
/* eslint-enable @typescript-eslint/no-explicit-any */

type Context = ExpectContext & { isNot?: boolean };

const DEFAULT_TIMEOUT_MS = 1000;

/** A failure that `.not` does not turn into a pass. */
function failEitherWay({ isNot }: Context, message: string): Outcome {
  return { pass: Boolean(isNot), message: () => message };
}

function notAServer(context: Context, name: string, subject: unknown): Outcome {
  return failEitherWay(context, `${name}(): the subject must be a WS, but is ${preview(subject)}.`);
}

/** Turns a matcher of one message into a matcher of a `WS`, which is given the server's next message. */
export function deriveToReceiveMessage(name: string, compare: RawMatcher): RawMatcher {
  return async function (this: Context, server, expected, options?: ReceiveMessageOptions) {
    if (!(server instanceof WS)) return notAServer(this, name, server);
    const timeout = options?.timeout ?? DEFAULT_TIMEOUT_MS;
    const next = await WS.nextWithin(server, timeout);
    if ('message' in next) return compare.call(this, next.message, expected, options);
    return failEitherWay(
      this,
      `Expected the server to receive a message, but none came in ${timeout} ms.\n${next.why}`,
    );
  };
}

/** Turns a matcher of a list into a matcher of a `WS`, which is given all the server's messages. */
export function deriveToHaveReceivedMessage(name: string, compare: RawMatcher): RawMatcher {
  return function (this: Context, server, expected, options) {
    if (!(server instanceof WS)) return notAServer(this, name, server);
    return compare.call(this, server.messages, expected, options);
  };
}

function equalsMessage(this: Context, actual: unknown, expected: unknown): Outcome {
  const pass = this.equals(actual, expected);
  const claim = `the next message ${pass ? 'not to' : 'to'} equal`;
  return { pass, actual, expected, message: () => describeFailure(this, claim, actual, expected) };
}

function includesMessages(this: Context, actual: unknown[], expected: unknown[]): Outcome {
  const wasReceived = (wanted: unknown): boolean =>
    actual.some((each) => this.equals(each, wanted));
  const pass = this.isNot ? expected.some(wasReceived) : expected.every(wasReceived);
  const claim = `the server ${pass ? 'not to' : 'to'} have received`;
  return { pass, actual, expected, message: () => describeFailure(this, claim, actual, expected) };
}

function describeFailure(
  { utils }: Context,
  claim: string,
  actual: unknown,
  expected: unknown,
): string {
  return `Expected ${claim} ${utils.stringify(expected)}.\nReceived: ${utils.stringify(actual)}`;
}

/** The matchers of jest-websocket-mock and vitest-websocket-mock, together with those of ws-double. */
export function allMatchers(): Record<string, RawMatcher> {
  return {
    ...expectExtension(),
    toReceiveMessage: deriveToReceiveMessage('toReceiveMessage', equalsMessage),
    toHaveReceivedMessages: deriveToHaveReceivedMessage('toHaveReceivedMessages', includesMessages),
  };
}
