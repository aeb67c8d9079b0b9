import { fakeClassOf } from '../../patches/web-socket/fake-class.js';
import { ensureInstalled } from './self-install.js';
import { noSocketIo } from './server.js';

export type { Client, CloseOptions } from './client.js';
export { Server, type EmitOptions, type ServerOptions } from './server.js';

/** A socket of the fake class. */
export type WebSocket = globalThis.WebSocket;

/** The fake class, for an application that is handed one. It needs no `install()`. */
export const WebSocket: typeof globalThis.WebSocket = /* @__PURE__ */ selfInstalling();

function selfInstalling(): typeof globalThis.WebSocket {
  const { Fake } = fakeClassOf(globalThis);
  const proxy: typeof Fake = new Proxy(Fake, {
    construct(_, args, newTarget): object {
      ensureInstalled(false);
      return Reflect.construct(Fake, args, newTarget === proxy ? Fake : newTarget);
    },
  });
  return proxy;
}

/** Not provided: throws, and points to `serveSocketIo()`. */
export function SocketIO(url: string, protocol?: string | string[]): never;
export function SocketIO(): never {
  throw noSocketIo('SocketIO()');
}
SocketIO.connect = SocketIO;
