import { viewOf, type Bytes } from '../../base/bytes.js';
import { inMicrotask } from '../../base/microtasks.js';
import { createHandle } from '../../network/connection/handle.js';
import { nodeBuffer } from '../../platform/node/client/frames.js';
import {
  networkError,
  createMemorySocket,
  type MemorySocket,
} from '../../platform/node/client/memory-socket.js';
import type { Address } from '../../network/address.js';
import { Connection } from '../../network/connection/connection.js';
import { ABNORMAL } from '../../network/connection/ending.js';
import { passMessage } from '../../network/connection/messages.js';
import type { Client, Retelling } from '../../network/connection/ports.js';
import type {
  CloseDetails,
  FakeWebSocket,
  MessageData,
} from '../../network/connection/public-types.js';
import { createMemoryRequest } from '../../platform/node/http/memory-request.js';
import type { NodeCall } from '../../platform/node/router.js';
import { KERNEL, paceWrites } from './backpressure.js';
import { retell } from '../../network/http/describe-exchange.js';
import type { Site } from './site.js';

type ClientRequest = import('node:http').ClientRequest;
type Duplex = import('node:stream').Duplex;

const NORMAL = { code: 1000, reason: '', wasClean: true };
const SERVICE_UNAVAILABLE = 503;

/** Node's own client, on a socket in memory that leads to the user's server. */
export function requestFrom(site: Site, call: NodeCall): ClientRequest {
  const socket = createMemorySocket();
  // First, as it throws for bad arguments.
  const request = createMemoryRequest(site.installation, call, socket);
  const bridge = new RequestBridge(site, call.address, socket);
  return request.prependOnceListener('response', (response) => bridge.watch(response));
}

/** Joins the writes of one task, so that they cross the link together. */
function gather(take: (data: MessageData) => void): { add(bytes: Buffer): void; flush(): void } {
  const chunks: Buffer[] = [];
  function flush(): void {
    if (chunks.length === 0) return;
    const { Buffer, isUtf8 } = nodeBuffer();
    const bytes = chunks.length === 1 ? chunks.pop()! : Buffer.concat(chunks.splice(0));
    // As text where it can be, for whoever reads the transcript.
    take(isUtf8(bytes) ? bytes.toString() : Buffer.from(bytes));
  }
  return {
    flush,
    add: (bytes) => void (chunks.push(bytes) === 1 && inMicrotask(flush)),
  };
}

const toBytes = (data: MessageData): Uint8Array =>
  typeof data === 'string' ? nodeBuffer().Buffer.from(data) : viewOf(data as Bytes);

/** One HTTP request as a connection, so that the link and its faults act on it as on a socket. */
class RequestBridge implements Client {
  readonly kind = 'request';
  readonly socket: FakeWebSocket;
  readonly reading: Duplex;
  readonly #site: Site;
  readonly #connection: Connection;
  readonly #near: MemorySocket;
  #far: MemorySocket | undefined;
  #isReset = false;
  /** The bytes that the server has not heard, and what completes the write that waits for it. */
  #unheard = 0;
  #resume: (() => void) | undefined;
  #response: { complete: boolean } | undefined;

  constructor(site: Site, address: Address, near: MemorySocket) {
    const { installation, requests } = (this.#site = site);
    const connection = new Connection(installation, { address, protocols: [] }, () => this);
    this.#connection = connection;
    this.socket = createHandle(connection);
    const up = gather((data) => connection.send(data));
    this.#near = near;
    near.joinTo({
      take: (bytes, done) => {
        up.add(bytes);
        if ((this.#unheard += bytes.length) > KERNEL) this.#resume = done;
        else done();
      },
      hungUp: () => {
        up.flush();
        if (connection.closed) return;
        if (this.isOutOfReach) connection.close(NORMAL.code, '');
        else connection.end({ by: 'application', knownTo: 'application' });
      },
    });
    this.reading = near;

    const isOffline = site.isOffline();
    connection.attach({
      message: (_, data) => this.#hear(data, isOffline),
      closing: () => connection.end({ by: 'server' }),
      reset: () => ((this.#isReset = true), !!this.#far),
      close: () => {
        requests.delete(connection);
        if (this.#isReset) this.#far?.cut(networkError('read ECONNRESET'));
        else this.#far?.leave();
      },
    });
    connection.openWithoutHandshake();
    requests.add(connection);
    site.backend.greet(connection);
    installation.tracker.everything.push(connection);
  }

  /** Once the whole response has come, no fault can change anything. */
  get isOutOfReach(): boolean {
    return !!this.#response?.complete;
  }

  retell(): Retelling {
    return retell(this.#connection);
  }

  watch(response: { complete: boolean }): void {
    this.#response = response;
  }

  fromBytes(bytes: Bytes): MessageData {
    return nodeBuffer().Buffer.from(viewOf(bytes));
  }

  message(data: MessageData): void {
    this.#near.feed(toBytes(data));
  }

  close({ wasClean }: CloseDetails): void {
    const { response } = this.#connection;
    if (response && !this.#response) {
      this.message(`HTTP/1.1 ${response.status} Refused\r\nContent-Length: 0\r\n\r\n`);
    }
    if (wasClean || response || this.isOutOfReach) return this.#near.finish();
    const code = this.#far ? 'ECONNRESET' : 'ECONNREFUSED';
    this.#near.cut(networkError(`${code}: the connection was lost`, code));
  }

  #hear(data: MessageData, isOffline: boolean): void {
    const connection = this.#connection;
    const site = this.#site;
    const { backend } = site;
    backend.prepare();
    if (!this.#far) {
      if (connection.response) return;
      if (isOffline) return connection.openHandshake.fail(SERVICE_UNAVAILABLE);
      const listener = backend.listenerFor(connection.request.address);
      if (!listener) return connection.end({ by: 'server', details: ABNORMAL });
      const down = gather((answer) => site.passOn(() => passMessage(connection, answer)));
      const complete = paceWrites(connection, down.flush);
      this.#far = listener.accept(connection.request.address, 'request', {
        take: (bytes, done) => (down.add(bytes), complete(bytes.length, done)),
        hungUp: () => (
          down.flush(),
          site.passOn(() => connection.end({ by: 'server', details: NORMAL }))
        ),
      });
    }
    const [far, bytes, resume] = [this.#far, toBytes(data), this.#resume];
    far.feed(bytes);
    this.#unheard -= bytes.length;
    if (!resume || this.#unheard > KERNEL) return;
    this.#resume = undefined;
    if (far.isPaused()) far.once('resume', () => resume());
    else resume();
  }
}
