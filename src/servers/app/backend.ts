import type { Address } from '../../network/address.js';
import type { Channel } from '../../network/channel.js';
import type { Network } from '../../network/network.js';
import { Listener } from './listener.js';
import { checkNeedsNoTls } from './servers.js';

/** The user's server, as its sockets and requests see it. */
export interface Backend {
  /** The listener that takes a connection to this address now, if there is one. */
  listenerFor(address: Address): Listener | undefined;
  /** Holds a new connection or request back while the server starts for the first time. */
  holdUntilStarted(channel: Channel): void;
  /** Called each time before the server's code runs. */
  prepare(): void;
}

/** A server that the test has made, which runs until `uninstall()`. */
export function givenBackend(network: Network, server: import('node:http').Server): Backend {
  checkNeedsNoTls(server);
  const listener = new Listener(server);
  network.atEnd(() => listener.release());
  return {
    listenerFor: () => (listener.isOpen ? listener : undefined),
    holdUntilStarted(): void {},
    prepare(): void {},
  };
}
