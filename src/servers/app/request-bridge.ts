// One HTTP request to the user's server. Node's own client writes to one socket in memory, the server reads
// from another, and an `HttpExchange` carries the bytes between the two.
import { inMicrotask } from '../../base/microtasks.js';
import type { Address } from '../../network/address.js';
import { HttpExchange, type Chunk } from '../../network/http/http-exchange.js';
import { nodeBuffer } from '../../platform/node/client/frames.js';
import {
  createMemorySocket,
  networkError,
  type MemorySocket,
} from '../../platform/node/client/memory-socket.js';
import { createMemoryRequest } from '../../platform/node/http/memory-request.js';
import type { NodeCall } from '../../platform/node/router.js';
import { KERNEL_BUFFER_BYTES, throttleWrites } from './backpressure.js';
import type { Site } from './site.js';

type ClientRequest = import('node:http').ClientRequest;

const SERVICE_UNAVAILABLE = 503;

/** Makes a request with Node's own client, whose socket leads to the user's server. */
export function requestFrom(site: Site, call: NodeCall): ClientRequest {
  const socket = createMemorySocket();
  // This comes first, as it throws for bad arguments.
  const request = createMemoryRequest(site.installation, call, socket);
  const bridge = new RequestBridge(site, call.address, socket);
  return request.prependOnceListener('response', (response) => {
    bridge.response = response;
  });
}

/** Joins the writes of one task, so that they cross the link together. */
class WriteBatch {
  readonly #send: (chunk: Chunk) => void;
  readonly #writes: Buffer[] = [];

  constructor(send: (chunk: Chunk) => void) {
    this.#send = send;
  }

  add(bytes: Buffer): void {
    this.#writes.push(bytes);
    if (this.#writes.length === 1) inMicrotask(() => this.flush());
  }

  flush(): void {
    if (this.#writes.length === 0) return;
    const { Buffer, isUtf8 } = nodeBuffer();
    const bytes = Buffer.concat(this.#writes.splice(0));
    this.#send(isUtf8(bytes) ? bytes.toString() : bytes);
  }
}

function toBuffer(chunk: Chunk): Buffer {
  return nodeBuffer().Buffer.from(chunk);
}

class RequestBridge {
  /** Set once the client has read the head of a response. */
  response: { readonly complete: boolean } | undefined;
  readonly #site: Site;
  readonly #exchange: HttpExchange;
  readonly #clientSocket: MemorySocket;
  /** Whether the test had taken the server offline when the request was made. */
  readonly #wasOffline: boolean;
  /** Made when the first bytes reach a server that listens. */
  #serverSocket: MemorySocket | undefined;
  #isReset = false;
  #unheardBytes = 0;
  /** Completes the client's write that waits for the server to catch up. */
  #resumeClient: (() => void) | undefined;

  constructor(site: Site, address: Address, clientSocket: MemorySocket) {
    const { network } = site.installation;
    this.#site = site;
    this.#clientSocket = clientSocket;
    this.#wasOffline = site.isOffline();
    this.#exchange = new HttpExchange(network, address, {
      client: {
        hasWholeResponse: () => !!this.response?.complete,
        receive: (chunk) => clientSocket.feed(toBuffer(chunk)),
        end: (isComplete) => this.#endClient(isComplete),
      },
      server: {
        receive: (chunk) => this.#giveToServer(toBuffer(chunk)),
        end: () => this.#endServer(),
        reset: () => {
          this.#isReset = true;
          return this.#serverSocket !== undefined;
        },
      },
    });
    this.#readClient();
    site.requests.add(this.#exchange);
    site.backend.holdUntilStarted(this.#exchange);
    network.addChannel(this.#exchange);
  }

  #readClient(): void {
    const batch = new WriteBatch((chunk) => this.#exchange.sendRequest(chunk));
    this.#clientSocket.joinTo({
      take: (bytes, done) => {
        batch.add(bytes);
        this.#unheardBytes += bytes.length;
        if (this.#unheardBytes > KERNEL_BUFFER_BYTES) this.#resumeClient = done;
        else done();
      },
      hungUp: () => {
        batch.flush();
        this.#exchange.hangUp();
      },
    });
  }

  #giveToServer(bytes: Buffer): void {
    this.#site.prepareClock();
    const socket = (this.#serverSocket ??= this.#connect());
    if (!socket) return;
    const resumeClient = this.#resumeClient;
    socket.feed(bytes);
    this.#unheardBytes -= bytes.length;
    if (!resumeClient || this.#unheardBytes > KERNEL_BUFFER_BYTES) return;
    this.#resumeClient = undefined;
    if (socket.isPaused()) socket.once('resume', () => resumeClient());
    else resumeClient();
  }

  /** Gives the server its socket, or else ends the exchange. */
  #connect(): MemorySocket | undefined {
    const exchange = this.#exchange;
    const site = this.#site;
    if (exchange.refusal !== undefined) return undefined;
    if (this.#wasOffline) {
      exchange.refuse(SERVICE_UNAVAILABLE);
      return undefined;
    }
    const port = site.backend.portFor(exchange);
    if (!port) {
      exchange.failToConnect();
      return undefined;
    }

    const batch = new WriteBatch((chunk) => site.passOn(() => exchange.sendResponse(chunk)));
    const { network } = site.installation;
    const completeWrite = throttleWrites(network, exchange, this.#clientSocket, () =>
      batch.flush(),
    );
    return port.accept(exchange.address, 'request', {
      take: (bytes, done) => {
        batch.add(bytes);
        completeWrite(bytes.length, done);
      },
      hungUp: () => {
        batch.flush();
        site.passOn(() => exchange.endResponse());
      },
    });
  }

  #endClient(isComplete: boolean): void {
    const { refusal } = this.#exchange;
    const socket = this.#clientSocket;
    if (refusal !== undefined && !this.response) {
      socket.feed(toBuffer(`HTTP/1.1 ${refusal} Refused\r\nContent-Length: 0\r\n\r\n`));
    }
    if (isComplete || refusal !== undefined || this.response?.complete) {
      socket.finish();
    } else {
      const code = this.#serverSocket ? 'ECONNRESET' : 'ECONNREFUSED';
      socket.cut(networkError(`${code}: the connection was lost`, code));
    }
  }

  #endServer(): void {
    this.#site.requests.delete(this.#exchange);
    if (this.#isReset) this.#serverSocket?.cut(networkError('read ECONNRESET'));
    else this.#serverSocket?.leave();
  }
}
