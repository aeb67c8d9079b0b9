// The entry that replaces the package mock-socket, so that tests written for it run on ws-double.
// server.ts has its `Server`, client.ts the server's end of a connection, and socket.ts its `WebSocket`.
import { mockSocketClass } from './self-install.js';
import { noSocketIo } from './server.js';

export type { Client, CloseOptions } from './client.js';
export { Server, type EmitOptions, type ServerOptions } from './server.js';

/** A socket of the fake class. */
export type WebSocket = globalThis.WebSocket;

/** mock-socket's class. It needs no `install()`, and is the global one while a server mocks that. */
export const WebSocket: typeof globalThis.WebSocket = /* @__PURE__ */ mockSocketClass();

/** Not provided: throws, and points to `serveSocketIo()`. */
export function SocketIO(url: string, protocol?: string | string[]): never;
export function SocketIO(): never {
  throw noSocketIo('SocketIO()');
}
SocketIO.connect = SocketIO;
