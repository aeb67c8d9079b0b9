// The methods with which a test plays the server, such as `emitMessage()`. Each checks its arguments, and
// leaves the rest to the state machine in connection.ts.
import {
  A_BOOLEAN,
  A_STRING,
  checkFields,
  checkValue,
  type ArgumentRule,
} from '../../base/checks.js';
import { usageError } from '../../base/errors.js';
import { preview } from '../../base/preview.js';
import { utf8Length, wellFormed } from '../../base/text.js';
import {
  ABNORMAL_CODE,
  isFrameCloseCode,
  MAX_REASON_BYTES,
  NO_STATUS_CODE,
} from './close-frame.js';
import { toEmitted, toJsonText } from './codec.js';
import type { Connection } from './connection.js';
import { readMessage } from './decoding.js';
import { ABNORMAL } from './ending.js';
import { heartbeatsOf, sendPing } from './heartbeats.js';
import type { CloseDetails, NextMessageOptions, ServerControls } from './public-types.js';
import { checkLive, emit, emitClose } from './server-calls.js';

/** The key under which a socket gives its connection to any copy of this package. */
export const CONNECTION = Symbol.for('ws-double.connection');

export function findConnection(socket: unknown): Connection | undefined {
  return (socket as { [CONNECTION]?: Connection } | null | undefined)?.[CONNECTION];
}

const A_CLOSE_CODE: ArgumentRule = [
  'one that a server can send (1000-1003, 1007-1014 or 3000-4999), 1005 for none, or 1006 for no close frame',
  (code) =>
    Number.isInteger(code) &&
    (isFrameCloseCode(code as number) || code === NO_STATUS_CODE || code === ABNORMAL_CODE),
];

const A_CLOSE_REASON: ArgumentRule = [
  `a string of at most ${MAX_REASON_BYTES} UTF-8 bytes`,
  (reason) => typeof reason === 'string' && utf8Length(wellFormed(reason)) <= MAX_REASON_BYTES,
];

const A_BYTE_COUNT: ArgumentRule = [
  'a number of bytes, 0 or more, or left out to end the stall',
  (bytes) => Number.isFinite(bytes) && (bytes as number) >= 0,
];

/** Checks the arguments of a close from the server's side. */
export function toCloseDetails(
  call: string,
  code: number,
  reason: string,
  wasClean = code !== ABNORMAL_CODE,
): CloseDetails {
  checkValue(call, 'the close code', code, A_CLOSE_CODE);
  checkValue(call, 'the reason', reason, A_CLOSE_REASON);
  checkValue(call, 'wasClean', wasClean, A_BOOLEAN);
  return { code, reason: wellFormed(reason), wasClean };
}

/** Like `findConnection()`, but throws if the value is no fake socket. */
export function connectionOf(socket: unknown): Connection {
  const connection = findConnection(socket);
  if (connection) return connection;
  throw usageError(
    `a connection's method was called on ${preview(socket)}. Call it on the connection itself.`,
    TypeError,
  );
}

/** The body of a method. `call` is the method's name as errors show it, such as `drop()`. */
type Control<Method> = Method extends (...args: infer Args) => infer Result
  ? (connection: Connection, call: string, ...args: Args) => Result
  : never;

type Methods = ServerControls<unknown, unknown>;

const CONTROLS: { [Name in keyof Methods]: Control<Methods[Name]> } = {
  openHandshake: (connection) => connection.openHandshake,
  closeHandshake: (connection) => connection.closeHandshake!,
  emitPing: sendPing,
  sentPings: (connection, call) => [...heartbeatsOf(connection, call).pings],
  sentPongs: (connection, call) => [...heartbeatsOf(connection, call).pongs],
  stall: (connection) => connection.link.stall(),
  sentMessages: (connection) => connection.sent.map((data) => readMessage(connection, data)),
  clearSent: (connection) => {
    connection.sent = [];
  },
  nextMessage: (connection, _, options) =>
    connection.network.messageWaits.next(connection, options as NextMessageOptions),

  transcript(connection, call, options) {
    checkFields(connection.describe(call), 'option', options, { times: A_BOOLEAN });
    const { history } = connection;
    return history.entries.map((entry, index) =>
      options?.times ? { ...entry, at: history.stampOf(index).time } : { ...entry },
    );
  },

  emitMessage(connection, call, message) {
    const describeCall = (): string => connection.describe(call);
    emit(connection, call, toEmitted(message, describeCall, connection.codec));
  },

  emitJson(connection, call, value) {
    const describeCall = (): string => connection.describe(call);
    const remedy = 'Pass plain data, or call emitMessage().';
    emit(connection, call, toJsonText(value, describeCall, remedy));
  },

  emitClose(connection, call, code = ABNORMAL_CODE, reason = '', wasClean) {
    emitClose(connection, call, toCloseDetails(connection.describe(call), code, reason, wasClean));
  },

  emitError(connection, call) {
    if (!checkLive(connection, call)) return;
    connection.endByServer({ details: ABNORMAL, failure: 'The connection failed' });
  },

  drop(connection, call) {
    const { link, closed } = connection;
    // Even after the connection has ended, its link may hold something for a drop to lose.
    const mayHoldData = link.isSilent || (closed && link.isHeld);
    connection.checkActive(call);
    if (mayHoldData || checkLive(connection, call)) connection.drop();
  },

  silence(connection, call) {
    connection.checkActive(call);
    // A `close` event that is still on its way can be silenced too.
    if (!connection.closed || checkLive(connection, call)) connection.silence();
  },

  resume(connection, call, bytes?: unknown) {
    // Any other argument is ignored, since the method gets an event when it is used as a listener.
    if (typeof bytes !== 'number') {
      connection.link.resume();
      return;
    }
    checkValue(connection.describe(call), 'the argument', bytes, A_BYTE_COUNT);
    connection.link.letThrough(Math.floor(bytes));
  },

  sentJson: (connection, call) =>
    connection.sent.flatMap((data, index) => {
      try {
        return typeof data === 'string' ? [JSON.parse(data)] : [];
      } catch {
        const problem = `the message at index ${index} is not JSON: ${preview(data)}.`;
        throw connection.usageError(call, `${problem} Read it with sentMessages().`);
      }
    }),

  getEventListeners(connection, call, type) {
    if (type !== undefined) checkValue(connection.describe(call), 'the type', type, A_STRING);
    return connection.client.listeners?.(type || undefined) ?? [];
  },
};

/** Puts the test's methods on a socket class's prototype, where `for…in` does not find them. */
export function addControls(prototype: object): void {
  for (const [name, control] of Object.entries<Control<(...args: never[]) => unknown>>(CONTROLS)) {
    const call = `${name}()`;
    // A method in an object literal gets the name of its key, which a stack trace then shows.
    const { [name]: value } = {
      [name](...args: unknown[]): unknown {
        return control(connectionOf(this), call, ...(args as never[]));
      },
    };
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  }
}
