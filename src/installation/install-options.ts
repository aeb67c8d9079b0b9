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
  /** Also fakes clients that do not use the global `WebSocket`, such as `ws` and undici. */
  node?: boolean;
  /**
   * Runs around each event that a socket fires, and must call `deliver` at once. For React, pass
   * `act`.
   */
  wrap?: (deliver: () => void) => unknown;
  /**
   * Lets your test work with values instead of text or bytes. Give `'json'`, or an object with
   * `encode` and `decode`. The hook `message`, `nextMessage()` and `sentMessages()` then give
   * decoded values, and `emitMessage()` and `broadcast()` encode what you give them.
   *
   * Strings and bytes are still sent as they are. A message that cannot be decoded is given as it
   * is.
   *
   * @example
   * install({ codec: 'json' });
   */
  codec?: Codec;
  /**
   * Turns a binary message into a value, for matchers and reports only. Return `undefined` for a
   * message that you cannot read. This option cannot be given together with `codec`.
   *
   * @example
   * install({ decode: (bytes) => unpack(bytes) });
   */
  decode?: (bytes: Uint8Array, connection: FakeWebSocket) => unknown;
  /** `fail()` and `emitClose()` leave the socket CLOSING until `closeHandshake().respond()`. */
  holdClose?: boolean;
  /**
   * How many milliseconds everything takes in each direction. The time passes on your test's clock,
   * whether that is real or fake. Default: 0.
   */
  latency?: number;
  /** The time limit of calls such as `nextMessage()`, in real milliseconds. Default: 1000. */
  timeout?: number;
  /** Whether a failed test also prints what happened on its sockets. Default: true. */
  report?: boolean;
  /**
   * Uninstalls the fake when the signal aborts. Use it under a runner for which ws-double has no
   * entry, such as `node:test`.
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
