import { mockSocketClass } from './self-install.js';
import { noSocketIo } from './server.js';

export type { Client, CloseOptions } from './client.js';
export { Server, type EmitOptions, type ServerOptions } from './server.js';

/** A socket of the fake class. */
export type WebSocket = globalThis.WebSocket;

/** The original's class. It needs no `install()`, and is the global one while a server mocks that. */
export const WebSocket: typeof globalThis.WebSocket = /* @__PURE__ */ mockSocketClass();

/** Not provided: throws, and points to `serveSocketIo()`. */
export function SocketIO(url: string, protocol?: string | string[]): never;
export function SocketIO(): never {
  throw noSocketIo('SocketIO()');
}
SocketIO.connect = SocketIO;
