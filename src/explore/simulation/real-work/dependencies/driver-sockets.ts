// A driver's sockets are usually opened before the search. They show whose they are when it writes to them.
import type { Undo } from '../../../../base/disposer.js';
import { nodeModule } from '../../../../base/node-module.js';
import { currentHost, HOST, type TaskContext } from '../../../../network/current-host.js';
import { intercept } from '../../../../platform/patch.js';
import { DependencyHost } from './dependency-host.js';

type Socket = import('node:net').Socket;

/** The native half of a socket. That of a TLS socket has the TCP socket's as its parent. */
interface NativeHandle extends TaskContext {
  getAsyncId?(): number;
  _parent?: NativeHandle;
}

/** Gives a dependency each real socket that its code writes to. */
export function watchDriverSockets(): Undo {
  const net = nodeModule<typeof import('node:net')>('node:net');
  if (!net) return () => {};
  return intercept<Socket['write']>(
    net.Socket.prototype,
    'write',
    'drivers',
    (write, self, args) => {
      const host = currentHost();
      if (host instanceof DependencyHost) claimSocket(host, self);
      return Reflect.apply(write, self, args);
    },
  );
}

/** Makes the socket's events run on the host. Does nothing to what is not a real socket, or is the console. */
export function claimSocket(host: DependencyHost, candidate: unknown): void {
  const socket = candidate as { _handle?: NativeHandle; _isStdio?: boolean } | undefined;
  if (!socket?._handle?.getAsyncId || socket._isStdio) return;
  for (let handle: NativeHandle | undefined = socket._handle; handle; handle = handle._parent) {
    handle[HOST] = host;
  }
  host.markReal();
}

export function isDriverSocket(handle: object): boolean {
  return (handle as NativeHandle)[HOST] instanceof DependencyHost;
}
