// platform/node/ holds all that touches Node's own modules. Its patches of `http` and `net` keep no state
// of a test's: at each call they ask the `Router`, which is the current installation, what to do.
import type { Address } from '../../network/address.js';
import type { Request } from '../../network/connection/request.js';
import { activeSocketRouter, type SocketRouter } from '../socket-router.js';

/** The arguments of a call of `http.request`, whichever of its overloads was used. */
export interface NodeCall {
  readonly address: Address;
  /** A copy, for whoever takes the call. */
  readonly options: import('node:http').RequestOptions;
  readonly headers: [name: string, value: string | string[]][];
  readonly callback?: (response: unknown) => void;
  /** Set if Node has made the request already, and is handing it to an agent. */
  readonly request?: import('node:http').ClientRequest;
}

/** Returns the request that stands in for the call's, or nothing to leave the call real. */
export type TakeRequest = (call: NodeCall) => import('node:http').ClientRequest | undefined;

export interface Router extends SocketRouter {
  /** Is offered each request that is not a WebSocket's handshake. */
  readonly takeRequest?: TakeRequest;
  /** Whether this upgrade request of a Node client is to be faked. */
  takesUpgrade(request: Request): boolean;
  /** Whether a server or the option `only` names this host and port. */
  knowsHost(origin: Address): 'exactly' | 'by wildcard' | undefined;
  /** Takes what could explain a failure. */
  readonly hints: { add(hint: string): void };
}

/** Looked up at each call: a client may have copied a patched function in an earlier test. */
export function activeRouter(): Router | undefined {
  return activeSocketRouter() as Router | undefined;
}
