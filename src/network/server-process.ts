import { Host } from './host.js';

/** Where a server has asked to listen. A negative port stands for a Unix socket. */
export interface ListenAddress {
  readonly hostname: string | null;
  readonly port: number;
  readonly ipVersion: number;
}

/** The ports of one process, which exist only in memory. */
export interface PortTable {
  /** Takes a server that is about to listen. Returns false if that server needs a real port. */
  bind(server: object, address: ListenAddress): boolean;
}

/** One run of the user's server: all that its `start` function causes, until it crashes. */
export class ServerProcess extends Host {
  /** Whether it has finished starting, and takes connections. */
  isListening = false;
  /** Set by whoever starts the server's code. */
  ports: PortTable | undefined;

  constructor() {
    super('server');
  }
}

/** By a member, since the host may come from another copy of this package. */
export function isServerProcess(host: Host | undefined): host is ServerProcess {
  return host !== undefined && 'ports' in host;
}
