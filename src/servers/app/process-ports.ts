import { forEachThenThrow } from '../../base/errors.js';
import { inMicrotask } from '../../base/microtasks.js';
import { portOf, type Address } from '../../network/address.js';
import type { ListenAddress, PortTable, ServerProcess } from '../../network/server-process.js';
import { Listener } from './memory-port.js';
import { isHttpServer } from './servers.js';

type HttpServer = import('node:http').Server;

/** The HTTP servers of one process. They listen in memory, and are released when the process ends. */
export class ProcessPorts implements PortTable {
  /** Called in a microtask after a server has begun to listen. */
  onListening: (() => void) | undefined;
  readonly #process: ServerProcess;
  readonly #listeners: Listener[] = [];
  /** Where each server listens, or last did. */
  readonly #addresses = new Map<HttpServer, ListenAddress>();
  /** The listener of the server that `start` has returned. It takes every connection. */
  #preferred: Listener | undefined;

  constructor(process: ServerProcess) {
    this.#process = process;
    process.own(() => forEachThenThrow(this.#listeners.splice(0), (each) => each.release()));
  }

  get servers(): HttpServer[] {
    return this.#listeners.map(({ server }) => server);
  }

  bind(server: object, address: ListenAddress): ReturnType<PortTable['bind']> {
    if (!isHttpServer(server)) return 'needs a real port';
    for (const [other, taken] of this.#addresses) {
      if (other.listening && overlap(address, taken)) return 'in use';
    }
    const listener = this.#listenerOf(server);
    listener.pretendToListen(address, this.#listeners.length);
    this.#addresses.set(server, { ...address, port: address.port || listener.port! });
    if (this.onListening) inMicrotask(this.onListening);
    return 'in memory';
  }

  prefer(server: HttpServer): void {
    this.#preferred = this.#listenerOf(server);
  }

  /** The preferred listener, or else the one on that address's port, or else the first. */
  listenerFor(address: Address): Listener | undefined {
    const onPort = this.#listeners.find(({ port }) => port === portOf(address));
    const chosen = this.#preferred ?? onPort ?? this.#listeners[0];
    return chosen?.isOpen ? chosen : undefined;
  }

  #listenerOf(server: HttpServer): Listener {
    let listener = this.#listeners.find((each) => each.server === server);
    if (!listener) {
      listener = new Listener(server, this.#process);
      this.#listeners.push(listener);
      this.#process.keepAlive(listener);
    }
    return listener;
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
