import {
  A_BOOLEAN,
  A_DURATION,
  A_FUNCTION,
  checkFields,
  type ArgumentRule,
} from '../base/checks.js';
import { usageErrorIn } from '../base/errors.js';
import { A_CODEC } from '../network/connection/codec.js';
import type { Codec } from '../network/connection/message-types.js';
import type { FakeWebSocket } from '../network/connection/public-types.js';
import type { UrlPattern } from '../network/url-pattern.js';
import { A_SIGNAL } from './signal.js';
import { A_TIMEOUT } from './waits.js';

/** Options of `install()` and `withMock()`. */
export interface InstallOptions {
  /** The global to patch, such as an iframe's `window`. Default: `globalThis`. */
  target?: object;
  /** The URLs to fake; others get the real `WebSocket`. Default: fake all. */
  only?: UrlPattern | readonly UrlPattern[];
  /** Also fakes clients built on Node's `http` and `https`, such as any copy of `ws`. */
  node?: boolean;
  /** Runs around each event, and must call its argument at once. For React: `wrap: act`. */
  wrap?: (deliver: () => void) => unknown;
  /**
   * Lets the test deal in values: `'json'`, or an object with `encode` and `decode`. The hook `message`,
   * `nextMessage()` and `sentMessages()` then decode, and `emitMessage()` and `broadcast()` encode.
   * Strings and bytes are still sent as they are, and a message that cannot be decoded is given as it is.
   *
   * @example
   * install({ codec: 'json' });
   */
  codec?: Codec;
  /**
   * Turns a binary message into a value, or gives `undefined`. Matchers compare that value as they do
   * parsed JSON, and failures show it. This option cannot be given together with `codec`.
   *
   * @example
   * install({ decode: (bytes) => unpack(bytes) });
   */
  decode?: (bytes: Uint8Array, connection: FakeWebSocket) => unknown;
  /** `fail()` and `emitClose()` leave the socket CLOSING until `closeHandshake().respond()`. */
  holdClose?: boolean;
  /** Milliseconds that everything takes each way, on the test's clock, faked or not. Default: 0. */
  latency?: number;
  /** The default time limit of waits, in milliseconds on the real clock. Default: 1000. */
  timeout?: number;
  /** Whether a test that fails also shows its connections and the possible causes. Default: true. */
  report?: boolean;
  /**
   * Uninstalls when it aborts. Give it where no entry of ws-double sees a test end, as under `node:test`.
   *
   * @example
   * test('joins', (t) => withMock(joinChat, { signal: t.signal }));
   */
  signal?: AbortSignal;
}

export const OPTION_RULES: Record<keyof InstallOptions, ArgumentRule> = {
  target: ['a global object, such as a window', (value) => typeof value === 'object' && !!value],
  only: ['URL patterns', () => true], // Setup checks the patterns as it compiles them.
  node: A_BOOLEAN,
  wrap: A_FUNCTION,
  decode: A_FUNCTION,
  holdClose: A_BOOLEAN,
  latency: A_DURATION,
  timeout: A_TIMEOUT,
  report: A_BOOLEAN,
  codec: A_CODEC,
  signal: A_SIGNAL,
};

export function checkInstallOptions(options: InstallOptions): void {
  checkFields('install()', 'option', options, OPTION_RULES);
  if (options.codec && options.decode) {
    throw usageErrorIn(
      'install()',
      "the options 'codec' and 'decode' cannot be given together. Leave out 'decode': a codec decodes for matchers and reports too.",
      TypeError,
    );
  }
}
