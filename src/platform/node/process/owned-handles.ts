// A server's process owns the real sockets, workers, child processes and file watchers that its code opens.
// They close when it ends, and none of their listeners hears of that.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import { nodeModule, realProcess } from '../../../base/node-module.js';
import { currentHost, HOST, runOn, type TaskContext } from '../../../network/current-host.js';
import { isServerProcess, type ServerProcess } from '../../../network/server-process.js';
import { intercept } from '../../patch.js';
import { listenToChannels } from '../diagnostics-channels.js';
import { followHosts, type ResourceListener } from '../follow-hosts.js';

type NodeEmitter = import('node:events').EventEmitter;
type NetServer = import('node:net').Server;
type Socket = import('node:net').Socket;

/** The native half of one of Node's objects. That of a TLS socket has the TCP socket's as its parent. */
interface NativeHandle {
  hasRef?(): boolean | undefined;
  _parent?: NativeHandle;
}

interface Resource {
  /** The event that says that it has finished by itself. */
  readonly lastEvent: 'close' | 'exit';
  hasRef(): boolean;
  /** Whether others have come to share it, so that it is to outlive the process. */
  isShared?(): boolean;
  close(): unknown;
}

export function ownHandles(): Undo {
  const { prototype } = nodeModule<typeof import('node:net')>('node:net')!.Socket;
  return combineUndos([
    intercept<Socket['connect']>(prototype, 'connect', 'own', (connect, self, args) => {
      const host = currentHost();
      if (isServerProcess(host)) ownSocket(host, self as Socket);
      return host?.hasEnded ? self : Reflect.apply(connect, self, args);
    }),
    listenToChannels({
      'udp.socket': onProcess(ownUdpSocket),
      child_process: onProcess(ownChildProcess),
      worker_threads: onProcess(ownWorker),
    }),
    followHosts(ownFileWatcher),
  ]);
}

/** Owns a server that has a real port, and each socket that it accepts. */
export function ownRealServer(process: ServerProcess, server: NetServer): void {
  const ownAccepted = (socket: Socket): void => {
    // Node makes the socket outside any code, so its events would have no host.
    (handleOf(socket) as TaskContext)[HOST] = process;
    ownSocket(process, socket);
  };
  server.prependListener('connection', ownAccepted);
  // The server object may be the test's, and listen again in the next process, so its events stay.
  process.keepAlive({ hasRef: () => isReferenced(handleOf(server)) });
  process.own(() => server.close());
}

function onProcess<Message>(
  listener: (process: ServerProcess, message: Message) => void,
): (message: Message) => void {
  return (message) => {
    const host = currentHost();
    if (isServerProcess(host)) listener(host, message);
  };
}

function ownSocket(process: ServerProcess, socket: Socket): void {
  own(process, socket, {
    lastEvent: 'close',
    hasRef: () => isReferenced(handleOf(socket)),
    // The pool behind `fetch` serves the test too, and would go on using a socket that had closed in silence.
    isShared: () => !!memberBySymbol(socket, 'client'),
    close(): void {
      socket.destroy();
      // This event takes the socket out of the pool of an `http.Agent`, which may be the global one.
      for (const listener of socket.listeners('agentRemove')) listener.call(socket);
    },
  });
}

function ownUdpSocket(
  process: ServerProcess,
  { socket }: { socket: import('node:dgram').Socket },
): void {
  const state = (): { handle?: NativeHandle; receiving?: boolean } | undefined =>
    memberBySymbol(socket, 'state symbol');
  own(process, socket, {
    lastEvent: 'close',
    hasRef: () => !!state()?.receiving && isReferenced(state()?.handle),
    close: () => state()?.handle && socket.close(),
  });
}

// A tool that starts a helper at its first use, as esbuild does, unreferences that and keeps it for later
// callers. So an unreferenced child process or worker stays.

function ownChildProcess(
  process: ServerProcess,
  { process: child }: { process: import('node:child_process').ChildProcess },
): void {
  const hasRef = (): boolean => isReferenced(handleOf(child));
  own(process, child, {
    lastEvent: 'close',
    hasRef,
    isShared: () => !hasRef(),
    close(): void {
      for (const stream of child.stdio ?? []) if (stream) silence(stream).destroy();
      child.kill('SIGKILL');
    },
  });
}

function ownWorker(
  process: ServerProcess,
  { worker }: { worker: import('node:worker_threads').Worker },
): void {
  const hasRef = (): boolean => isReferenced(memberBySymbol(worker, 'kHandle'));
  own(process, worker, {
    lastEvent: 'exit',
    hasRef,
    isShared: () => !hasRef(),
    close: () => worker.terminate(),
  });
}

/** Node announces no watcher on a channel, and gives a watcher's handle its owner only after this call. */
const ownFileWatcher: ResourceListener = (type, handle: NativeHandle, _, host) => {
  if (type !== 'FSEVENTWRAP' || !isServerProcess(host)) return;
  host.keepAlive({ hasRef: () => isReferenced(handle) });
  whenEnded(host, () => memberBySymbol<{ close(): void }>(handle, 'owner_symbol')?.close());
};

function own(process: ServerProcess, emitter: NodeEmitter, resource: Resource): void {
  const close = (): void => {
    if (resource.isShared?.()) return;
    silence(emitter);
    resource.close();
  };
  const forget = combineUndos([process.keepAlive(resource), whenEnded(process, close)]);
  runOn(undefined, () => emitter.once(resource.lastEvent, forget));
}

/** What a dead process opens is still under construction, and can be closed only in the next tick. */
function whenEnded(process: ServerProcess, close: () => void): Undo {
  if (!process.hasEnded) return process.own(() => runOn(undefined, close));
  runOn(undefined, () => realProcess()!.nextTick(close));
  return () => {};
}

function silence<Emitter extends NodeEmitter>(emitter: Emitter): Emitter {
  return Object.assign(emitter, { emit: () => false });
}

function handleOf(object: object): NativeHandle | undefined {
  return Reflect.get(object, '_handle') ?? undefined;
}

function isReferenced(handle: NativeHandle | undefined): boolean {
  return !!(handle?._parent ?? handle)?.hasRef?.();
}

/** Reads a member that Node or undici keeps under a private symbol. */
function memberBySymbol<Value>(object: object, description: string): Value | undefined {
  const key = Object.getOwnPropertySymbols(object).find((each) => each.description === description);
  return key && Reflect.get(object, key);
}
