import type { Channel } from '../../network/channel.js';
import type { Network } from '../../network/network.js';
import { Listener } from './memory-port.js';
import { checkNeedsNoTls } from './servers.js';

/** The user's server, as its sockets and requests see it. */
export interface Backend {
  /** Chooses the listener that takes a new connection or request, if there is one. */
  listenerFor(channel: Channel): Listener | undefined;
  /** Holds a new connection or request back while the server starts for the first time. */
  holdUntilStarted(channel: Channel): void;
}

/** A server that the test has made, which runs until `uninstall()`. */
export function givenBackend(network: Network, server: import('node:http').Server): Backend {
  checkNeedsNoTls(server);
  const listener = new Listener(server);
  network.atEnd(() => listener.release());
  return {
    listenerFor: () => (listener.isOpen ? listener : undefined),
    holdUntilStarted(): void {},
  };
}
