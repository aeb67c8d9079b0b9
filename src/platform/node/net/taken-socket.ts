import { nodeModule, realProcess } from '../../../base/node-module.js';
import { afterDelay } from '../../../base/real-clock.js';
import { toHttpAddress, type Address } from '../../../network/address.js';
import { nodeBuffer } from '../client/frames.js';
import { MAX_HEAD, readHead } from '../client/http-head.js';
import { createMemorySocket } from '../client/memory-socket.js';
import { connectOver, isUpgrade, offeredProtocols } from '../http/upgrade.js';
import type { Router } from '../router.js';
import { passingOn } from './passing-on.js';

type Socket = import('node:net').Socket;
type Duplex = import('node:stream').Duplex;
type Done = (error?: Error | null) => void;

/** How long a client has for its first word, if only a wildcard has matched its host and port. */
const PATIENCE = 50;

export interface ConnectOptions {
  host?: string;
  port?: number;
  path?: string;
  headers?: object;
  _agentKey?: string;
}

/**
 * Tells a client's own socket that it is connected, and reads what it says first. A handshake that is to
 * be faked becomes a connection; anything else is dialled after all.
 */
export function takeOver(
  router: Router,
  socket: Socket,
  origin: Address,
  options: ConnectOptions,
  isExact: boolean,
): Socket {
  const isTls = 'encrypted' in socket;
  let far: Duplex | undefined;
  let said = '';

  function join(stream: Duplex): Duplex {
    stream.on('data', (bytes) => socket.push(bytes) || stream.pause());
    stream.on('end', () => socket.push(null)).on('error', (error) => socket.destroy(error));
    socket.once('close', () => stream.destroy());
    return (far = stream);
  }

  function read(bytes: Buffer): void {
    said += bytes.toString('latin1');
    const head = readHead(said);
    if (!head && 'GET '.startsWith(said.slice(0, 4)) && said.length < MAX_HEAD) return;
    const [first = '', pairs = []] = head ?? [];
    const address = isUpgrade(pairs) && toHttpAddress(origin.origin + first.split(' ')[1]);
    const request = address &&
      router.network.isActive && { address, protocols: offeredProtocols(pairs) };
    if (!request || !router.takesUpgrade(request)) return dial();
    const memory = createMemorySocket();
    join(memory);
    connectOver(router, memory, request.address, { method: 'GET', headers: pairs });
  }

  function dial(): void {
    const module = nodeModule<typeof import('node:net')>(isTls ? 'node:tls' : 'node:net')!;
    const real = passingOn(() => module.connect(options as import('node:net').NetConnectOpts));
    join(real).write(nodeBuffer().Buffer.from(said, 'latin1'));
  }

  Object.assign(socket, {
    connecting: true,
    _read: () => far?.resume(),
    _writev: undefined,
    _write(chunk: string, encoding: BufferEncoding, done: Done): void {
      if (far) return void far.write(chunk, encoding, done);
      // A listener of the test's may answer, and not inside the client's own call.
      realProcess()!.nextTick(() => (read(nodeBuffer().Buffer.from(chunk, encoding)), done()));
    },
    _final: (done: Done) => (far?.end(), done()),
  });
  // Where the server speaks first, such as a database on that host, the client says nothing.
  if (!isExact) {
    const cancel = afterDelay(PATIENCE, () => far || said || dial());
    socket.once('close', cancel);
  }
  realProcess()!.nextTick(() => {
    if (socket.destroyed) return;
    const secured = isTls && { authorized: true, secureConnecting: false };
    Object.assign(socket, { connecting: false }, secured);
    for (const listener of socket.listeners('end')) {
      // It takes an end for one in the middle of TLS's handshake.
      if (listener.name === 'onConnectEnd') socket.off('end', listener as () => void);
    }
    for (const event of ['connect', 'ready', ...(isTls ? ['secureConnect'] : [])]) {
      socket.emit(event);
    }
    socket.read(0);
  });
  return socket;
}
