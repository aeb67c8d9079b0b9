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
  /** The same as `receiveMessage()`, in manual-web-socket's spelling. */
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
  /** Set this to move the socket to that state and fire its events. An earlier state throws. */
  readyState: number;
}

const handles = new WeakMap<Connection, ConnectionHandle>();

export function handleOf(connection: Connection): ConnectionHandle {
  if (!handles.has(connection)) handles.set(connection, createHandle(connection));
  return handles.get(connection)!;
}

function isWrapped(given: unknown): given is { data: MessageData } {
  const tag = tagOf(given);
  return (tag === 'Object' || tag === 'MessageEvent') && 'data' in (given as object);
}

function createHandle(connection: Connection): ConnectionHandle {
  const { socket } = connection.client;
  const scenarios = new Scenarios(connection);

  function receiveMessage(given: MessageData | { data: MessageData }): void {
    socket.emitMessage(isWrapped(given) ? given.data : given);
  }

  const methods: HandleMethods & Pick<WebSocket, 'send'> = {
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
      // The prototype's `send` is used, since the socket's own may be a spy that calls this method.
      const send = (): void =>
        (Object.getPrototypeOf(socket) as WebSocket).send.apply(socket, args);
      const isCalledByTest = (this as unknown) === handle || !Object.hasOwn(socket, 'send');
      if (isCalledByTest) scenarios.answerAtOnce(send);
      else send();
    },
  };

  const handle = proxySocket(connection, methods);
  return handle;
}

/**
 * A proxy of the socket that adds the methods, and lets `readyState` be set. A property of the socket
 * itself, such as a spy, takes precedence over a method of the same name.
 */
function proxySocket(connection: Connection, methods: object): ConnectionHandle {
  const { socket } = connection.client;
  return new Proxy(socket, {
    get(_, key): unknown {
      if (Object.hasOwn(socket, key)) return Reflect.get(socket, key);
      if (Object.hasOwn(methods, key)) return Reflect.get(methods, key);
      const value: unknown = Reflect.get(socket, key);
      const isHandler = String(key).startsWith('on');
      const isMethod = typeof value === 'function' && key !== 'constructor' && !isHandler;
      // A socket's methods accept no proxy as `this`.
      return isMethod ? value.bind(socket) : value;
    },
    set(_, key, value): boolean {
      if (key !== 'readyState') return Reflect.set(socket, key, value);
      moveTo(connection, value);
      return true;
    },
    has: (_, key) => Object.hasOwn(methods, key) || key in socket,
  }) as unknown as ConnectionHandle;
}
