import type { Channel } from '../../network/channel.js';
import type { Network } from '../../network/network.js';
import { MemoryPort } from './memory-port.js';
import { checkNeedsNoTls } from './servers.js';

/** The user's server, as its sockets and requests see it. */
export interface Backend {
  /** Chooses the port that takes a new connection or request, if there is one. */
  portFor(channel: Channel): MemoryPort | undefined;
  /** Holds a new connection or request back while the server starts for the first time. */
  holdUntilStarted(channel: Channel): void;
}

/** A server that the test has made, which runs until `uninstall()`. */
export function givenBackend(network: Network, server: import('node:http').Server): Backend {
  checkNeedsNoTls(server);
  const port = new MemoryPort(server);
  network.atEnd(() => port.release());
  return {
    portFor: () => (port.isOpen ? port : undefined),
    holdUntilStarted(): void {},
  };
}
