import { forEachThenThrow } from '../../base/errors.js';
import { inMicrotask } from '../../base/microtasks.js';
import { portOf, type Address } from '../../network/address.js';
import type { ListenAddress, PortTable, ServerProcess } from '../../network/server-process.js';
import { MemoryPort } from './memory-port.js';
import { isHttpServer } from './servers.js';

type HttpServer = import('node:http').Server;

/** The HTTP servers of one process. They listen in memory, and are released when the process ends. */
export class ProcessPorts implements PortTable {
  /** Called in a microtask after a server has begun to listen. */
  onListening: (() => void) | undefined;
  readonly #process: ServerProcess;
  readonly #ports: MemoryPort[] = [];
  /** Where each server listens, or last did. */
  readonly #addresses = new Map<HttpServer, ListenAddress>();
  /** The port of the server that `start` has returned. It takes every connection. */
  #preferred: MemoryPort | undefined;

  constructor(process: ServerProcess) {
    this.#process = process;
    process.own(() => forEachThenThrow(this.#ports.splice(0), (each) => each.release()));
  }

  get servers(): HttpServer[] {
    return this.#ports.map(({ server }) => server);
  }

  bind(server: object, address: ListenAddress): ReturnType<PortTable['bind']> {
    if (!isHttpServer(server)) return 'needs a real port';
    for (const [other, taken] of this.#addresses) {
      if (other.listening && overlap(address, taken)) return 'in use';
    }
    const port = this.#portOf(server);
    port.pretendToListen(address, this.#ports.length);
    this.#addresses.set(server, { ...address, port: address.port || port.number! });
    if (this.onListening) inMicrotask(this.onListening);
    return 'in memory';
  }

  prefer(server: HttpServer): void {
    this.#preferred = this.#portOf(server);
  }

  /** The preferred port, or else the one on that address's port number, or else the first. */
  portFor(address: Address): MemoryPort | undefined {
    const onPort = this.#ports.find(({ number }) => number === portOf(address));
    const chosen = this.#preferred ?? onPort ?? this.#ports[0];
    return chosen?.isOpen ? chosen : undefined;
  }

  #portOf(server: HttpServer): MemoryPort {
    let port = this.#ports.find((each) => each.server === server);
    if (!port) {
      port = new MemoryPort(server, this.#process);
      this.#ports.push(port);
      this.#process.keepAlive(port);
    }
    return port;
  }
}

/** Whether Linux would refuse a second server on one of these addresses while the first has the other. */
function overlap(a: ListenAddress, b: ListenAddress): boolean {
  return a.port === b.port && (covers(a, b) || covers(b, a));
}

function covers({ hostname }: ListenAddress, other: ListenAddress): boolean {
  if (hostname === null || hostname === '::') return true;
  return hostname === '0.0.0.0' ? other.ipVersion === 4 : hostname === other.hostname;
}
