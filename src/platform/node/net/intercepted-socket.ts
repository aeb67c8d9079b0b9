import { nodeModule, realProcess } from '../../../base/node-module.js';
import { afterDelay } from '../../../base/real-clock.js';
import { toHttpAddress, type Address } from '../../../network/address.js';
import { nodeBuffer } from '../client/frames.js';
import { MAX_HEAD_BYTES, readHead, type Head } from '../client/http-head.js';
import { connectEvents, createMemorySocket } from '../client/memory-socket.js';
import { connectOver, isUpgrade, offeredProtocols } from '../http/upgrade.js';
import type { Router } from '../router.js';
import { dialForReal } from './real-dial.js';

type Net = typeof import('node:net');
type Socket = import('node:net').Socket;
type Duplex = import('node:stream').Duplex;
type Done = (error?: Error | null) => void;

/** How long a client has for its first write, if only a wildcard has matched its host and port. */
const FIRST_WRITE_TIMEOUT_MS = 50;

/** The options of `socket.connect()` that we read. Node's `http` adds the last two. */
export interface ConnectOptions {
  host?: string;
  port?: number;
  path?: string;
  headers?: object;
  _agentKey?: string;
}

/**
 * A client's own TCP socket, which is told that it has connected so that it shows what it is for. If it
 * writes a handshake that is to be faked, that becomes a connection. Anything else is dialled after all.
 */
export class InterceptedSocket {
  readonly #router: Router;
  readonly #socket: Socket;
  readonly #origin: Address;
  readonly #options: ConnectOptions;
  /** Where the socket leads, once that is decided. */
  #destination: Duplex | undefined;
  /** What the client has written before the decision, one character to a byte. */
  #written = '';

  constructor(router: Router, socket: Socket, origin: Address, options: ConnectOptions) {
    this.#router = router;
    this.#socket = socket;
    this.#origin = origin;
    this.#options = options;
    Object.assign(socket, {
      connecting: true,
      _read: () => this.#destination?.resume(),
      _writev: undefined,
      _write: (chunk: string, encoding: BufferEncoding, done: Done) =>
        this.#write(chunk, encoding, done),
      _final: (done: Done) => {
        this.#destination?.end();
        done();
      },
    });
    realProcess()!.nextTick(() => this.#pretendToConnect());
  }

  /** A client writes nothing where the server speaks first, as some databases do. */
  dialIfSilent(): void {
    const cancel = afterDelay(FIRST_WRITE_TIMEOUT_MS, () => {
      if (!this.#destination && !this.#written) this.#dial();
    });
    this.#socket.once('close', cancel);
  }

  get #isTls(): boolean {
    return 'encrypted' in this.#socket;
  }

  #pretendToConnect(): void {
    const socket = this.#socket;
    if (socket.destroyed) return;
    Object.assign(socket, { connecting: false });
    if (this.#isTls) Object.assign(socket, { authorized: true, secureConnecting: false });
    for (const listener of socket.listeners('end')) {
      // This listener of Node's would report any end as one in the middle of the TLS handshake.
      if (listener.name === 'onConnectEnd') socket.off('end', listener as () => void);
    }
    for (const event of connectEvents(this.#isTls)) socket.emit(event);
    socket.read(0);
  }

  #write(chunk: string, encoding: BufferEncoding, done: Done): void {
    if (this.#destination) {
      this.#destination.write(chunk, encoding, done);
      return;
    }
    // A listener of the test's may answer the handshake, which must not happen inside the client's call.
    realProcess()!.nextTick(() => {
      this.#written += nodeBuffer().Buffer.from(chunk, encoding).toString('latin1');
      this.#chooseDestination();
      done();
    });
  }

  #chooseDestination(): void {
    const written = this.#written;
    const head = readHead(written);
    const mayBecomeHandshake =
      'GET '.startsWith(written.slice(0, 4)) && written.length < MAX_HEAD_BYTES;
    if (!head && mayBecomeHandshake) return;

    const address = head && this.#addressToFake(head);
    if (!head || !address) return this.#dial();
    const memorySocket = createMemorySocket();
    this.#joinTo(memorySocket);
    connectOver(this.#router, memorySocket, address, { method: 'GET', headers: head.headers });
  }

  /** The address of a WebSocket's handshake, if the router wants that faked. */
  #addressToFake({ firstLine, headers }: Head): Address | undefined {
    if (!isUpgrade(headers) || !this.#router.network.isActive) return undefined;
    const address = toHttpAddress(this.#origin.origin + firstLine.split(' ')[1]);
    if (!address) return undefined;
    const isFaked = this.#router.takesUpgrade({ address, protocols: offeredProtocols(headers) });
    return isFaked ? address : undefined;
  }

  #dial(): void {
    const module = nodeModule<Net>(this.#isTls ? 'node:tls' : 'node:net')!;
    const options = this.#options as import('node:net').NetConnectOpts;
    const realSocket = dialForReal(() => module.connect(options));
    this.#joinTo(realSocket);
    realSocket.write(nodeBuffer().Buffer.from(this.#written, 'latin1'));
  }

  #joinTo(destination: Duplex): void {
    const socket = this.#socket;
    this.#destination = destination;
    destination.on('data', (bytes) => {
      if (!socket.push(bytes)) destination.pause();
    });
    destination.on('end', () => socket.push(null));
    destination.on('error', (error) => socket.destroy(error));
    socket.once('close', () => destination.destroy());
  }
}
