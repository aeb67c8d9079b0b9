import { isBytes, tagOf } from '../base/bytes.js';
import { A_FUNCTION, checkValue } from '../base/checks.js';
import type { Connection } from '../network/connection/connection.js';
import type { FakeWebSocket, MessageData } from '../network/connection/public-types.js';
import { OPEN } from '../network/connection/ready-state.js';
import { moveTo } from './move-to.js';
import { Scenarios } from './scenarios.js';

interface HandleMethods {
  /** Delivers a message, as `emitMessage` does. `{ data }` is unwrapped. */
  receiveMessage(data: MessageData | { data: MessageData }): void;
  /** The same, as manual-web-socket spelled it. */
  reciveMessage(data: MessageData | { data: MessageData }): void;
  /** Calls back, once, the next time that this message is sent. */
  addServerScenario<Message extends string | BufferSource>(
    message: Message,
    callback: (connection: ConnectionHandle, message: Message) => unknown,
  ): void;
  /** Throws unless the socket is OPEN. */
  isOpened(): void;
  /** The URL as the application typed it. */
  getUrl(): string;
}

/** A connection as `mws` gives it. */
export interface ConnectionHandle extends Omit<FakeWebSocket, 'readyState'>, HandleMethods {
  /** Set it to move the socket there and fire its events. */
  readyState: number;
}

const handles = new WeakMap<Connection, ConnectionHandle>();

export function handleOf(connection: Connection): ConnectionHandle {
  if (!handles.has(connection)) handles.set(connection, createHandle(connection));
  return handles.get(connection)!;
}

function createHandle(connection: Connection): ConnectionHandle {
  const { socket } = connection.client;
  const scenarios = new Scenarios(connection);

  function receiveMessage(given: MessageData | { data: MessageData }): void {
    const isWrapped = /^(Object|MessageEvent)$/.test(tagOf(given)) && 'data' in (given as object);
    socket.emitMessage(isWrapped ? (given as { data: MessageData }).data : (given as MessageData));
  }

  const own: HandleMethods & Pick<WebSocket, 'send'> = {
    receiveMessage,
    reciveMessage: receiveMessage,
    addServerScenario(message, callback) {
      const call = connection.describe('addServerScenario()');
      checkValue(call, 'the message', message, [
        'a string or bytes (for JSON, call JSON.stringify)',
        (value) => typeof value === 'string' || isBytes(value),
      ]);
      checkValue(call, 'the callback', callback, A_FUNCTION);
      scenarios.add(message, (sent) => callback(handle, sent as typeof message));
    },
    getUrl: () => connection.request.address.typed,
    isOpened(): void {
      if (connection.readyState === OPEN) return;
      throw connection.usageError(
        'isOpened()',
        'the socket is not open. Set readyState to OPEN first.',
      );
    },
    send(...args): void {
      // The prototype's, since the socket's own may be a spy that calls this one.
      const send = (): void =>
        (Object.getPrototypeOf(socket) as WebSocket).send.apply(socket, args);
      const isTheTest = (this as unknown) === handle || !Object.hasOwn(socket, 'send');
      if (isTheTest) scenarios.answerAtOnce(send);
      else send();
    },
  };

  const handle = new Proxy(socket, {
    get(_, key): unknown {
      if (Object.hasOwn(own, key) && !Object.hasOwn(socket, key)) {
        return own[key as keyof typeof own];
      }
      const value: unknown = Reflect.get(socket, key);
      // A socket's methods accept no proxy as `this`.
      const isMethod = typeof value === 'function' && !/^(constructor$|on)/.test(String(key));
      return isMethod && !Object.hasOwn(socket, key) ? value.bind(socket) : value;
    },
    set(_, key, value): boolean {
      if (key !== 'readyState') return Reflect.set(socket, key, value);
      moveTo(connection, value);
      return true;
    },
    has: (_, key) => Object.hasOwn(own, key) || key in socket,
  }) as unknown as ConnectionHandle;
  return handle;
}
