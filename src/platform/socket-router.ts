import type { Global } from '../base/global.js';
import { readShared } from '../base/shared.js';
import type { Address } from '../network/address.js';
import type { Connection } from '../network/connection/connection.js';
import type { Network } from '../network/network.js';

/** What a client needs from the active installation. */
export interface SocketRouter {
  readonly network: Network;
  /** The global that is patched. */
  readonly global: Global;
  /** Whether the option `only` lets this URL be faked. */
  fakes(address: Address, protocols?: readonly string[]): boolean;
  /** Hears of a socket that `only` has left real. */
  leftOut(address: Address): void;
  track(connection: Connection): void;
}

export function activeSocketRouter(): SocketRouter | undefined {
  return readShared<{ installation: SocketRouter }>()?.installation;
}
