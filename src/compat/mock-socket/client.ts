import { isBlob, isBytes } from '../../base/bytes.js';
import { wellFormed } from '../../base/text.js';
import type { Connection } from '../../network/connection/connection.js';
import { toCloseDetails } from '../../network/connection/controls.js';
import type { FakeWebSocket, MessageData } from '../../network/connection/public-types.js';
import { emitClose } from '../../network/connection/server-calls.js';
import { finishCloseSoon } from './self-install.js';

/** How the server closes. */
export interface CloseOptions {
  /** Default: 1000. */
  code?: number;
  /** Default: none. */
  reason?: string;
  /** Default: true, unless the code is 1006. */
  wasClean?: boolean;
}

interface ClientEvents {
  message(data: string | Blob | ArrayBuffer | ArrayBufferView): void;
  close(event: CloseEvent): void;
  error(event: Event): void;
}

/** The server's end of a connection. Its other members are those of the application's socket. */
export interface Client extends Omit<FakeWebSocket, 'close' | 'send'> {
  /** The application's socket. */
  readonly target: FakeWebSocket;
  /** Sends to the application. */
  send(data: MessageData): void;
  /** Closes from the server's side. */
  close(options?: CloseOptions): void;
  /** Listens for what the application sends, or for the socket's end. */
  on<Type extends keyof ClientEvents>(type: Type, callback: ClientEvents[Type]): void;
  /** Removes a listener. */
  off<Type extends keyof ClientEvents>(type: Type, callback: ClientEvents[Type]): void;
}

export interface ServerEnd {
  readonly client: Client;
  readonly listeners: Set<ClientEvents['message']>;
}

const NORMAL_CLOSURE = 1000;

/** Like mock-socket, turns any value that is not binary into text. */
export function toData(data: unknown): MessageData {
  return isBytes(data) || isBlob(data) ? data : wellFormed(String(data));
}

/** Closes from the server's side. With `hold`, the socket stays CLOSING until the close is finished. */
export function closeWith(
  connection: Connection,
  options: CloseOptions = {},
  { hold = false } = {},
): void {
  const call = 'close()';
  const code = options.code || NORMAL_CLOSURE;
  const details = toCloseDetails(
    connection.describe(call),
    code,
    options.reason ?? '',
    options.wasClean,
  );
  if (!connection.network.isActive) return;
  if (!connection.closeHandshake) emitClose(connection, call, details, hold);
  else if (!hold) connection.endByServer();
}

export function createServerEnd(
  connection: Connection,
  send: (data: MessageData) => void,
): ServerEnd {
  const { socket } = connection.client;
  const listeners: ServerEnd['listeners'] = new Set();
  const serverMembers = {
    target: socket,
    send: (data: unknown) => send(toData(data)),
    close(options?: CloseOptions): void {
      closeWith(connection, options, { hold: true });
      finishCloseSoon(connection);
    },
    on(type: string, callback: () => void): void {
      if (type === 'message') listeners.add(callback);
      else socket.addEventListener(type, callback);
    },
    off(type: string, callback: () => void): void {
      if (type === 'message') listeners.delete(callback);
      else socket.removeEventListener(type, callback);
    },
  };
  return { client: withSocketMembers(serverMembers, socket) as Client, listeners };
}

/** A proxy that has the given members, and passes every other member on to the socket. */
function withSocketMembers(members: object, socket: FakeWebSocket): object {
  return new Proxy(members, {
    get(_, key): unknown {
      if (Object.hasOwn(members, key)) return Reflect.get(members, key);
      const value: unknown = Reflect.get(socket, key);
      // A socket's methods accept no proxy as `this`.
      return typeof value === 'function' && key !== 'constructor' ? value.bind(socket) : value;
    },
    set: (_, key, value) => Reflect.set(Object.hasOwn(members, key) ? members : socket, key, value),
    has: (_, key) => key in members || key in socket,
    getPrototypeOf: () => Object.getPrototypeOf(socket),
  });
}
