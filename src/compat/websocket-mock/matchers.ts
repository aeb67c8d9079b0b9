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
  /** The next message not handed out yet equals this one. Await it. */
  toReceiveMessage<Message = object>(
    message: DeserializedMessage<Message>,
    options?: ReceiveMessageOptions,
  ): Promise<void>;
  /** Each of these has been received. Under `.not`, none has. */
  toHaveReceivedMessages<Message = object>(messages: DeserializedMessage<Message>[]): Result;
}

/* eslint-disable @typescript-eslint/no-explicit-any -- the runners' own matcher types say so */
type Outcome = { pass: boolean; message(): string; actual?: unknown; expected?: unknown };
type RawMatcher = (this: any, received: any, ...args: any[]) => Outcome | PromiseLike<Outcome>;
/* eslint-enable @typescript-eslint/no-explicit-any */

type Context = ExpectContext & { isNot?: boolean };

/** A failure that `.not` does not turn into a pass. */
function refusal({ isNot }: Context, message: string): Outcome {
  return { pass: Boolean(isNot), message: () => message };
}

function notAServer(context: Context, name: string, subject: unknown): Outcome {
  return refusal(context, `${name}(): the subject must be a WS, but is ${preview(subject)}.`);
}

/** Makes a matcher on a `WS` of one that takes its next message. */
export function deriveToReceiveMessage(name: string, compare: RawMatcher): RawMatcher {
  return async function (this: Context, server, expected, options?: ReceiveMessageOptions) {
    if (!(server instanceof WS)) return notAServer(this, name, server);
    const timeout = options?.timeout ?? 1000;
    const next = await WS.nextWithin(server, timeout);
    if ('message' in next) return compare.call(this, next.message, expected, options);
    return refusal(
      this,
      `Expected the server to receive a message, but none came in ${timeout} ms.\n${next.why}`,
    );
  };
}

/** Makes a matcher on a `WS` of one that takes all its messages. */
export function deriveToHaveReceivedMessage(name: string, compare: RawMatcher): RawMatcher {
  return function (this: Context, server, expected, options) {
    if (!(server instanceof WS)) return notAServer(this, name, server);
    return compare.call(this, server.messages, expected, options);
  };
}

function outcome(
  { utils }: Context,
  pass: boolean,
  subject: string,
  actual: unknown,
  expected: unknown,
): Outcome {
  const message = (): string =>
    `Expected ${subject.replace('?', pass ? 'not to' : 'to')} ${utils.stringify(expected)}.\nReceived: ${utils.stringify(actual)}`;
  return { pass, message, actual, expected };
}

/** The originals' matchers, and ours. */
export function allMatchers(): Record<string, RawMatcher> {
  return {
    ...expectExtension(),
    toReceiveMessage: deriveToReceiveMessage(
      'toReceiveMessage',
      function (this: Context, actual, expected) {
        return outcome(
          this,
          this.equals(actual, expected),
          'the next message ? equal',
          actual,
          expected,
        );
      },
    ),
    toHaveReceivedMessages: deriveToHaveReceivedMessage(
      'toHaveReceivedMessages',
      function (this: Context, actual: unknown[], expected: unknown[]) {
        const isThere = (wanted: unknown): boolean =>
          actual.some((each) => this.equals(each, wanted));
        const pass = this.isNot ? expected.some(isThere) : expected.every(isThere);
        return outcome(this, pass, 'the server ? have received', actual, expected);
      },
    ),
  };
}
