import { isBlob, isBytes } from '../../base/bytes.js';
import { A_BOOLEAN, A_STRING, checkValue, type ArgumentRule } from '../../base/checks.js';
import { usageError } from '../../base/errors.js';
import { preview } from '../../base/preview.js';
import { utf8Length, wellFormed } from '../../base/text.js';
import { isFrameCloseCode, MAX_REASON_BYTES } from './close-frame.js';
import type { Connection } from './connection.js';
import { ABNORMAL } from './ending.js';
import { heartbeatsOf, sendPing } from './heartbeats.js';
import type { CloseDetails, MessageData, ServerControls } from './public-types.js';
import { checkLive, emit, emitClose } from './server-calls.js';

/** The key under which a socket gives its connection to any copy of this package. */
export const CONNECTION = Symbol.for('ws-double.connection');

export function findConnection(socket: unknown): Connection | undefined {
  return (socket as { [CONNECTION]?: Connection } | null | undefined)?.[CONNECTION];
}

const A_CLOSE_CODE: ArgumentRule = [
  'one that a server can send (1000-1003, 1007-1014 or 3000-4999), 1005 for none, or 1006 for no close frame',
  (code) =>
    Number.isInteger(code) && (isFrameCloseCode(code as number) || code === 1005 || code === 1006),
];

const A_CLOSE_REASON: ArgumentRule = [
  `a string of at most ${MAX_REASON_BYTES} UTF-8 bytes`,
  (reason) => typeof reason === 'string' && utf8Length(wellFormed(reason)) <= MAX_REASON_BYTES,
];

const A_BYTE_COUNT: ArgumentRule = [
  'a number of bytes, 0 or more, or left out to end the stall',
  (bytes) => Number.isFinite(bytes) && (bytes as number) >= 0,
];

/** The data as it would come off the wire. `describe` names the call, if that turns out to be needed. */
export function toEmitted(data: unknown, describe: () => string): MessageData {
  if (typeof data === 'string') return wellFormed(data);
  if (isBytes(data) || isBlob(data)) return data;
  throw usageError(
    `${describe()}: the data must be a string, an ArrayBuffer, a view or a Blob, but is ${preview(data)}. ` +
      'To send a value as JSON, call emitJson().',
    TypeError,
  );
}

export function toCloseDetails(
  call: string,
  code: number,
  reason: string,
  wasClean = code !== 1006,
): CloseDetails {
  checkValue(call, 'the close code', code, A_CLOSE_CODE);
  checkValue(call, 'the reason', reason, A_CLOSE_REASON);
  checkValue(call, 'wasClean', wasClean, A_BOOLEAN);
  return { code, reason: wellFormed(reason), wasClean };
}

export function connectionOf(socket: unknown): Connection {
  const connection = findConnection(socket);
  if (connection) return connection;
  throw usageError(
    `a connection's method was called on ${preview(socket)}. Call it on the connection itself.`,
    TypeError,
  );
}

/** A method of the test's, given its connection and its own name, as in `drop()`. */
type Control<Method> = Method extends (...args: infer Args) => infer Result
  ? (connection: Connection, call: string, ...args: Args) => Result
  : never;

/** They check their arguments, and leave the rest to the state machine. */
const CONTROLS: { [Name in keyof ServerControls]: Control<ServerControls[Name]> } = {
  openHandshake: (connection) => connection.openHandshake,
  closeHandshake: (connection) => connection.closeHandshake!,
  emitPing: sendPing,
  sentPings: (connection, call) => [...heartbeatsOf(connection, call).pings],
  sentPongs: (connection, call) => [...heartbeatsOf(connection, call).pongs],
  stall: (connection) => connection.link.stall(),
  sentMessages: (connection) => [...connection.sent],
  clearSent: (connection) => {
    connection.sent = [];
  },
  nextMessage: (connection, _, options) =>
    connection.network.messageWaits.next(connection, options),
  transcript: (connection) => connection.transcript.map((entry) => ({ ...entry })),

  emitMessage(connection, call, data) {
    const describe = (): string => connection.describe(call);
    emit(connection, call, toEmitted(data, describe));
  },

  emitJson(connection, call, value) {
    let text: string | undefined;
    let why = '';
    try {
      text = JSON.stringify(value);
    } catch (error) {
      why = ` (${String(error)})`;
    }
    if (text !== undefined) return emit(connection, call, text);
    const problem = `${preview(value)} has no JSON form${why}. Pass plain data, or call emitMessage().`;
    throw connection.usageError(call, problem, TypeError);
  },

  emitClose(connection, call, code = 1006, reason = '', wasClean) {
    emitClose(connection, call, toCloseDetails(connection.describe(call), code, reason, wasClean));
  },

  emitError(connection, call) {
    if (!checkLive(connection, call)) return;
    connection.endByServer({ details: ABNORMAL, failure: 'The connection failed' });
  },

  drop(connection, call) {
    const { link, closed } = connection;
    if (link.isSilent || (closed && link.isHeld)) connection.checkActive(call);
    else if (!checkLive(connection, call)) return;
    connection.drop();
  },

  silence(connection, call) {
    if (connection.closed && !checkLive(connection, call)) return;
    connection.checkActive(call);
    connection.silence();
  },

  resume(connection, call, bytes?: unknown) {
    // As a listener, it is given an event.
    if (typeof bytes !== 'number') return connection.link.resume();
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
    // An object literal gives it its name, which a stack shows.
    const { [name]: value } = {
      [name](...args: unknown[]): unknown {
        return control(connectionOf(this), call, ...(args as never[]));
      },
    };
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  }
}
