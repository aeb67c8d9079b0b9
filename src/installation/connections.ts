import { checkValue } from '../base/checks.js';
import type { Connection } from '../network/connection/connection.js';
import type {
  FakeWebSocket,
  MessageData,
  WaitOptions,
} from '../network/connection/public-types.js';
import { currentInstallation, requireInstallation } from './current.js';
import type { Selection } from './tracker.js';
import { compilePattern, type UrlPattern } from '../network/url-pattern.js';

/**
 * A live view of connections, oldest first, closed ones included. `first()`, `last()`,
 * `mostRecent()` and `at()` return `undefined` if there is no such connection, although their types
 * do not say so.
 */
export interface Connections<Sent = MessageData, Emitted = MessageData> {
  /** How many connections were made, closed ones included. */
  count(): number;
  /** The connections, as a new array. */
  all(): FakeWebSocket<Sent, Emitted>[];
  /** The oldest connection, or `undefined` if there is none. */
  first(): FakeWebSocket<Sent, Emitted>;
  /** The newest connection, or `undefined` if there is none. */
  last(): FakeWebSocket<Sent, Emitted>;
  /**
   * The newest connection, or `undefined` if there is none. If your client connects after a promise
   * or a timer, use `next()`.
   */
  mostRecent(): FakeWebSocket<Sent, Emitted>;
  /** The connection at an index. A negative index counts back from the newest. */
  at(index: number): FakeWebSocket<Sent, Emitted>;
  /**
   * Waits for the oldest connection that no `next()` has returned yet. The connection may have been
   * made before this call. Each reconnect is a new result.
   */
  next(options?: WaitOptions): Promise<FakeWebSocket<Sent, Emitted>>;
}

const EVERY_CONNECTION: Selection = { description: '', test: () => true };

/**
 * The connections made since `install()`: all of them, or those whose URL matches.
 *
 * @example
 * const connection = connections().mostRecent(); // Undefined if no socket was made yet.
 * const later = await connections('/chat').next(); // Waits for one.
 * const typed = connections<Sent, Emitted>().mostRecent(); // For the values of a codec.
 */
export function connections<Sent = MessageData, Emitted = MessageData>(
  pattern?: UrlPattern,
): Connections<Sent, Emitted>;
// `ReturnType<typeof connections>` reads the last signature, and would make type arguments unknown.
export function connections(pattern?: UrlPattern): Connections;
export function connections(pattern?: UrlPattern): Connections {
  if (pattern === undefined) return createView(EVERY_CONNECTION);
  const matcher = compilePattern('connections()', pattern);
  return createView({
    // A function may give another answer for the same URL later.
    key: typeof pattern === 'function' ? undefined : matcher.key,
    description: ` that matches ${matcher.description}`,
    test: (connection) => matcher.test(connection.request.address),
  });
}

/** A view reads the current installation at each call, so a test may keep one across `reset()`. */
export function createView(selection: Selection): Connections {
  const tracked = (): Connection[] => currentInstallation()?.tracker.all ?? [];
  const selected = (): Connection[] =>
    selection === EVERY_CONNECTION ? tracked() : tracked().filter(selection.test);
  const socketOf = (connection?: Connection): FakeWebSocket =>
    connection?.client.socket as FakeWebSocket;
  const last = (): FakeWebSocket => socketOf(tracked().findLast(selection.test));

  return {
    count: () => selected().length,
    all: () => selected().map(socketOf),
    first: () => socketOf(tracked().find(selection.test)),
    last,
    mostRecent: last,
    at(index): FakeWebSocket {
      checkValue('connections().at()', 'the index', index, ['a whole number', Number.isInteger]);
      return socketOf(selected().at(index));
    },
    next: (options) => requireInstallation('connections().next()').tracker.next(selection, options),
  };
}
